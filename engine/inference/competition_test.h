// The likelihood-ratio test of no interaction, by permutation:  p = (1 + replicates with as large a ratio) / (1 + all).
//
// No chi-squared law applies, because the decay means nothing where the strength is 0. Nor do normal replicates:
// where g also scales the variance, heavy tails look like competition. A replicate therefore has the
// whitened residuals of the fit without interaction, in another order. Its ratio and that of the real volumes are taken
// over one grid, which spans every free parameter of the decay.
#pragma once

#include "inference/multistart.h"

namespace gpm {

/// The p-value up to which an interaction counts as shown.
inline constexpr double significance_level = 0.05;

/// `null` is the best fit without interaction, and `ratio` the optimised log-likelihood ratio of the real volumes.
double interaction_p_value(const Problem& problem, const Parameters& null, double ratio, std::uint64_t seed);

}  // namespace gpm
