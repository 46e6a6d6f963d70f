// What the algorithms that make or try a plan share.
#pragma once

#include "output/table.h"
#include "report/plan.h"
#include "steps/board.h"

namespace potential {

void declare_open_and_close(Declarations& declare);
/// BASEMAP, OUTPUT_TRANSFERS and OUTPUT_HTML_FILE.
void declare_plan_outputs(Declarations& declare);
/// GAIN and the ends of its interval.
void declare_gain(Declarations& declare);
void declare_retained_share(Declarations& declare);

/// Throws an error if a point has no place.
NewPlaces located_places(const LoadedModel& loaded, const Rows& rows, const std::string& prefix);

/// The user's own new outlets. Warns of points that name another owner.
std::pair<gpm::Sites, NewPlaces> read_openings(LoadedModel& loaded, const Rows& rows, Run& run);

/// With today's outlets alone. The scenario's other rows are added after.
ShownPlan show_plan(const LoadedModel& loaded, const gpm::Market& market, const gpm::BusinessCase& business,
                    const std::optional<gpm::Money>& money = {});
/// Where the proposal's outlets move to, and its new ones.
void add_places(ShownPlan& plan, const gpm::Proposal& proposal, const NewPlaces& destinations, const NewPlaces& opened,
                const NewPlaces& rivals);
/// Gives it its explanations.
void explain(ShownPlan& plan, const gpm::Market& market, Run& run);
/// Those of the outlets that open, with blanks for the other steps. Writes OUTPUT_COMPARABLES too, in this CRS.
std::vector<gpm::Explanation> report_reasons(const ShownPlan& plan, const Crs& crs, Run& run);

/// Tells the user the plan's result, and writes its transfers, in this CRS, and its report, which needs the
/// explanations.
void report_plan(const ShownPlan& plan, const LoadedModel& loaded, const Crs& crs, Run& run);

}  // namespace potential
