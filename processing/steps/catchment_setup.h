// What `catchments` settles before it spreads any sales.
#pragma once

#include "steps/sellers.h"

namespace potential {

/// The fit's, or for a fit without any, those given.
std::shared_ptr<const gpm::Streets> streets_to_spread_along(const gpm::Model& model, Run& run);

/// The lengths, in metres, by which the grids are laid out.
struct CatchmentLengths {
    double range = 0;    ///< Over which an outlet's draw changes.
    double reach = 0;    ///< Around an outlet, within which people count.
    double nearby = 0;   ///< Around the area, within which outlets count.
    double margin = 0;   ///< Of the default area, around the outlets.
    double cells = 0;    ///< Of people, to the range.
    double lattice = 0;  ///< Sales per head are smooth over this, and can be interpolated. 0 if they are not.

    CatchmentLengths(const gpm::Fit& fit, std::optional<double> given_range, const gpm::Streets* streets);
};

/// Reads WHOLE_MARKET.
bool is_whole_market(const gpm::Fit& fit, Run& run);

/// Whether there is a trading area, and next to none of these outlets lie outside it.
bool data_end_at_mask(const Area& area, const Coordinates& outlets);

gpm::CatchmentCalibration fit_to_customers(const VectorInput& input, const NamedSellers& sellers,
                                           const Population& population, const gpm::CatchmentRule& rule,
                                           const gpm::Streets* streets, const MetricCrs& metric, Run& run);

}  // namespace potential
