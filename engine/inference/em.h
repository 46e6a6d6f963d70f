// The EM algorithm (Finazzi 2013), with the latent field w as the missing data. Each step takes the moments of w given
// u, and then raises, one group of parameters at a time, the expectation of
//
//     log |du / dy| - (n log sigma² + |u - X b - gamma w|² / sigma² + log |R| + w' R⁻¹ w) / 2.
//
// SQUAREM extrapolates from two steps, r and r + v, to  start + 2 a r + a² v  with  a = |r| / |v|.
#pragma once

#include "inference/likelihood.h"

namespace gpm {

/// It starts from the covariance and decay of `start`, and stops when the likelihood no longer rises or comes within
/// 0.005 of `ceiling`. `missing` outlets have no volume.
Optimum expectation_maximisation(const Problem& problem, const Parameters& start, Index missing, Index max_steps,
                                 double ceiling);

}  // namespace gpm
