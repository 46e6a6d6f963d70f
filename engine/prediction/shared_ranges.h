#pragma once

#include "gpm/fit.h"

namespace gpm {

/// The draws, with their covariances moved to a few that they share, and their ranges of competition too. A map costs
/// nearly as much for each distinct one as for all its draws. Each is the mean of a cluster of the draws, and
/// the means are then spread until their variance is the draws' again.
std::vector<Parameters> with_shared_ranges(std::vector<Parameters> draws, Index covariance_count);

}  // namespace gpm
