// Forecasts at a few sites need only the streets around them, since a fit keeps what all the streets say of its
// outlets.
#pragma once

#include "gpm/fit.h"

namespace gpm {

/// How far around each of so many sites the streets are needed, in a straight line. Infinite if that would be most of
/// them, or if the fit has kept no index.
double excerpt_radius(const Fit& fit, Index sites);

/// Streets from the lines within that radius of the sites. They serve `forecast`, `site_values` and `Peers::explain` at
/// those sites, with no share of new demand. Null unless the outlet nearest to each site has the competition along them
/// that it had in the fit: the whole streets must then be used.
std::shared_ptr<const Streets> street_excerpt(const Fit& fit, const Points& sites, const StreetLines& lines,
                                              double speed, const Progress& progress = {});

}  // namespace gpm
