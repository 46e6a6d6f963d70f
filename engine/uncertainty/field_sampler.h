#pragma once

#include "core/random.h"
#include "estimation/likelihood.h"

namespace gpm {

/// Adaptive importance sampling of the field's free parameters. Each field costs a factorisation, so a few rounds of
/// evenly spread points stand in for a fine grid. The first round follows Fisher's information; later ones follow the
/// weights so far.
class FieldSampler {
public:
    FieldSampler(const Problem& problem, const Parameters& estimate, std::uint64_t seed);

    /// The next fields to evaluate, or none when done. `log_posteriors` are those of all the fields given so far.
    std::vector<Field> next_round(const Values& log_posteriors);

    /// For each field, the logarithm of its prior density over its proposal density.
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
