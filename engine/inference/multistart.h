// Maximum likelihood by multistart. The surface has ridges and several peaks, so local optimisations start from the
// best cells of a coarse grid. All is by the surrogate.
#pragma once

#include "inference/local_optimisation.h"

namespace gpm {

/// Decays across the bounds, with the competition index that each gives at the problem's outlets.
struct DecayGrid {
    std::vector<Decay> decays;
    arma::mat index;

    /// For a search.
    explicit DecayGrid(const Problem& problem);
    DecayGrid(const Problem& problem, std::vector<Decay> chosen)
        : decays(std::move(chosen)), index(problem.surrogate_index(decays, CompetitionIndex::Precision::rough)) {}

    /// At some of the problem's outlets.
    DecayGrid rows(const Indices& some) const {
        DecayGrid part = *this;
        part.index = index.rows(to_uvec(some));
        return part;
    }
};

/// The profile log-likelihood, less the scale's Jacobian, of one set of volumes.
struct GridLikelihood {
    arma::mat values;  ///< A row per covariance and a column per decay.
    arma::vec null;    ///< For each covariance, without interaction.

    Parameters best(const std::vector<CovarianceParameters>& covariances, const DecayGrid& grid) const {
        const Index top = values.index_max();
        return {.field = covariances[top % values.n_rows], .decay = grid.decays[top / values.n_rows]};
    }
};

/// One for each column of `volumes`.
std::vector<GridLikelihood> grid_likelihoods(const Problem& problem,
                                             const std::vector<CovarianceParameters>& covariances,
                                             const DecayGrid& grid, const arma::mat& volumes);

/// Those that a replicate of `truth` searches: its own and, with few outlets, a grid.
std::vector<CovarianceParameters> replicate_covariances(const Problem& problem, const Parameters& truth, Index ranges,
                                                        Index shares);

/// Each list has the highest first.
struct LocalMaxima {
    std::vector<Optimum> alternative;  ///< Within the problem's bounds.
    std::vector<Optimum> null;         ///< Without interaction, if asked for.
    Parameters start;                  ///< The grid's best cell.
};
/// Throws Error if no covariance can be factorised.
LocalMaxima multistart(const Problem& problem, const DecayGrid& grid, bool with_null);

}  // namespace gpm
