// The likelihood-ratio test of no interaction, by simulation:  p = (1 + replicates with as large a ratio) / (1 + all).
// No chi-squared law applies, because the decay means nothing where the strength is 0.
#pragma once

#include "inference/multistart.h"

namespace gpm {

/// `null` is the best fit without interaction, and `ratio` the log-likelihood ratio of the real volumes.
double interaction_p_value(const Problem& problem, const DecayGrid& grid, const Parameters& null, double ratio,
                           std::uint64_t seed);

}  // namespace gpm
