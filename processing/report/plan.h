#pragma once

#include "geo/metric_crs.h"
#include "gpm/business.h"
#include "report/page.h"

namespace potential {

/// A scenario with all that it takes to show it. The lists have the scenario's rows.
struct ShownPlan {
    const gpm::Model& model;
    const MetricCrs& metric;
    gpm::Stake stake;
    gpm::Scenario scenario;
    gpm::Labels ids;
    gpm::Labels owners;
    std::vector<bool> own;
    Coordinates coordinates;  ///< In the model's CRS, once the plan is carried out.
    gpm::Values ages;
    std::optional<gpm::Money> money;
    gpm::BusinessCase business;  ///< Empty without money.
    gpm::Values worths;          ///< For each step of a plan that was chosen, what it loses without it.

    /// Whether all the steps are other owners', in a model that cannot tell their effect.
    bool is_unknown() const {
        return gpm::has(scenario.notes, gpm::Notice::taken_unknown) && !scenario.steps.empty() &&
               std::none_of(scenario.steps.begin(), scenario.steps.end(),
                            [&](const gpm::Step& step) { return own[step.row]; });
    }
    double metres_between(const Coordinate& a, const Coordinate& b) const {
        const gpm::Points places = metric.places({a, b}, {});
        return gpm::distance(places[0], places[1]);
    }
    /// Where the row's outlet is today, if it exists.
    const Coordinate& origin(Index row) const {
        return row < model.fit.outlets.size() ? model.fit.outlets.coordinates[row] : coordinates[row];
    }
};

/// The plan's gain or loss, with its interval or the reason why it has none.
Finding plan_headline(const ShownPlan& plan);

/// After the run's own, what holds for any plan.
gpm::Labels with_usual_caveats(gpm::Labels items, bool has_money);

std::string plan_report(const ShownPlan& plan, const gpm::Labels& warnings);

}  // namespace potential
