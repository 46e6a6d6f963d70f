#pragma once

#include "estimation/likelihood.h"

namespace gpm {

/// EM holds several dense matrices and inverts them at every step.
inline constexpr Index em_limit = 2'500;

struct EmResult {
    Optimum optimum;
    Values trace;  ///< The log-likelihood at the start and after each step. It never falls.
};

/// The published EM algorithm, accelerated by SQUAREM. It starts from the field and decay of `start`, and stops when
/// the likelihood no longer rises or comes within 0.005 of `ceiling`. `missing` outlets have no volume.
EmResult expectation_maximisation(const Problem& problem, const Parameters& start, Index missing, Index max_steps,
                                  double ceiling);

}  // namespace gpm
