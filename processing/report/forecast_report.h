#pragma once

#include "gpm/reasons.h"
#include "report/board.h"

namespace potential {

/// Sites that are each forecast as the only new outlet. They follow today's outlets in the network's rows.
struct ShownForecasts : ShownNetwork {
    const gpm::Values& volumes;  ///< Of today's outlets.
    const gpm::Forecasts& forecasts;
    const std::vector<gpm::Explanation>& explanations;
    std::optional<gpm::Money> money;
    std::vector<gpm::Cost> costs;  ///< Empty without money, as are the values.
    std::vector<gpm::Value> values;
};

std::string forecast_report(const ShownForecasts& sites, const gpm::Labels& warnings);

}  // namespace potential
