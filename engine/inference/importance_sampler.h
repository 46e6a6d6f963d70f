// Adaptive multiple importance sampling of the covariance's free parameters. Round r draws N_r points from a normal
// law q_r, and every point x is then weighed by  likelihood(x) * prior(x) / sum over r of N_r q_r(x).
#pragma once

#include "base/random.h"
#include "inference/likelihood.h"

namespace gpm {

/// Each covariance costs a factorisation, so a few rounds of evenly spread points stand in for a fine grid. The first
/// round follows Fisher's information; later ones follow the weights so far.
class ImportanceSampler {
public:
    ImportanceSampler(const Problem& problem, const Parameters& estimate, std::uint64_t seed);

    /// The next covariances to evaluate, or none when done. `log_posteriors` are those of all the covariances given so
    /// far.
    std::vector<CovarianceParameters> next_round(const Values& log_posteriors);

    /// For each covariance, the logarithm of its prior density over its proposal density.
    Values log_corrections() const;

private:
    /// A normal law, cut to the unit cube, from which `count` points came.
    struct Proposal {
        arma::vec centre;
        arma::mat root;
        double count = 0;
        double inside = 1;  ///< The share of its mass within the cube.
    };

    void propose(const arma::vec& centre, const arma::mat& covariance, Index count);

    const Problem& problem_;
    Parameters estimate_;
    Random random_;
    arma::mat covariance_;
    std::vector<Proposal> proposals_;
    std::vector<arma::vec> points_;
    Index round_ = 0;
};

}  // namespace gpm
