// Adaptive multiple importance sampling of the covariance's free parameters. Round r draws N_r points from a normal
// law q_r, and every point x is then weighed by  likelihood(x) * prior(x) / sum over r of N_r q_r(x).
//
// Each point costs a factorisation, so three rounds of evenly spread points stand in for a fine grid. The first follows
// Fisher's information, and later ones follow the weights so far.
#pragma once

#include "inference/problem.h"

namespace gpm {

/// Gives the log-likelihoods of a round's points.
using RoundLikelihoods = std::function<Values(const std::vector<CovarianceParameters>&, const Progress&)>;

/// The weights of all the points, in the order in which they were evaluated. They add up to 1.
Values importance_weights(const Problem& problem, const Parameters& estimate, const RoundLikelihoods& evaluate,
                          std::uint64_t seed, const Progress& progress);

}  // namespace gpm
