#pragma once

#include "geo/metric_crs.h"
#include "gpm/siting.h"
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

    /// Where the row's outlet is today, if it exists.
    const Coordinate& origin(Index row) const {
        return row < model.fit.outlets.size() ? model.fit.outlets.coordinates[row] : coordinates[row];
    }
};

/// The plan's gain or loss, with its interval or the reason why it has none.
Finding plan_headline(const ShownPlan& plan);

QByteArray plan_report(const ShownPlan& plan, const QStringList& warnings);

}  // namespace potential
