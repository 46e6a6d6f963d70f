// Places about which today's outlets say little.
#pragma once

#include "gpm/surface.h"

namespace gpm {

/// Sets `beyond` at the places that are far from every outlet with a known volume, and notes how many there are. Far is
/// over three spacings, and twice as far as 95% of those outlets are from the next.
Notes mark_remote(const Fit& fit, const Points& places, Estimates& estimates);

/// Whether next to none of today's outlets lie beyond each place, in some direction. Rivals that the data lack may.
std::vector<bool> at_edge(const Fit& fit, const Points& places);

}  // namespace gpm
