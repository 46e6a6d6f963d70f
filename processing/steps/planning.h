// What the algorithms that make or try a plan share.
#pragma once

#include "output/table.h"
#include "report/plan.h"
#include "steps/loaded_model.h"

namespace potential {

void declare_open_and_close(Declarations& declare);
/// OUTPUT_TRANSFERS and OUTPUT_HTML_FILE.
void declare_plan_outputs(Declarations& declare, const std::string& transfers_label, const std::string& transfers_help);

/// A layer's points, named and in the model's CRS.
struct NewPlaces {
    gpm::Labels ids;
    Coordinates coordinates;

    NewPlaces() = default;
    NewPlaces(const LoadedModel& loaded, const Rows& rows, const std::string& prefix);
};

/// The user's own new outlets. Warns of points that name another owner.
std::pair<gpm::Sites, NewPlaces> read_openings(LoadedModel& loaded, const Rows& rows, Run& run);

/// With today's outlets alone. `add_sites` appends the scenario's other rows.
ShownPlan show_plan(const LoadedModel& loaded, const gpm::Market& market, const gpm::BusinessCase& business,
                    const std::optional<gpm::Money>& money = {});
/// `coordinates` are in the model's CRS.
void add_sites(ShownPlan& plan, const gpm::Sites& sites, const gpm::Labels& ids, const Coordinates& coordinates,
               bool own);

/// Tells the user the plan's result, and writes its transfers, in this CRS, and its report.
void report_plan(const ShownPlan& plan, const LoadedModel& loaded, const Crs& crs, Run& run);

}  // namespace potential
