#pragma once

#include "inference/gls.h"
#include "inference/shrinkage.h"
#include "model/competition.h"
#include "model/design.h"
#include "model/parameters.h"

namespace gpm {

/// All that a likelihood needs. Copies are cheap enough to make variants from.
struct Problem {
    std::shared_ptr<const CompetitionIndex> competition;
    // These five have a row per outlet in the likelihood.
    Competitors outlets;
    Indices order;  ///< Their compact_order.
    arma::vec volumes;
    arma::mat columns;
    Values noise;  ///< Weights on the noise variance.

    arma::vec ridge;  ///< For each column: 0, or the reciprocal of its prior share.
    /// For forecasts and draws. The likelihood and its search ignore it.
    Shrinkage shrinkage;

    Response response;
    Correlation correlation;
    Bounds bounds;
    double start_shape;
    Index max_evaluations;

    Index solver_neighbours = 0;
    std::shared_ptr<const CovarianceSolver> solver;
    /// Close enough to `solver` for finding the right peak, and much faster. It may be the same.
    std::shared_ptr<const CovarianceSolver> surrogate;
    Progress progress;

    /// It has no surrogate of its own.
    Problem(const Outlets& all, const Specification& specification, const Options& options, const Bounds& within,
            const Progress& reporter);

    /// Takes the specification's noise and ridges, with a solver for them of so many neighbours.
    void weigh(const Outlets& all, const Specification& specification, Index neighbours);

    Index fixed_count() const { return arma::accu(ridge == 0); }

    Gls gls(const CovarianceSolver& by, const CovarianceParameters& covariance) const {
        return {by, covariance, columns, ridge, bounds.field_prior()};
    }
    /// On the shrunk columns alone, so that its residuals are whitened for their effects too.
    Gls marginal(const CovarianceParameters& covariance) const;
    /// X b over the other columns.
    arma::vec fixed_mean(const Parameters& parameters) const {
        return columns * (arma::vec(parameters.coefficients) % (ridge == 0));
    }

    Index size() const { return outlets.size(); }
    CompetitionIndex::Targets targets() const { return {outlets, true, order}; }
    /// The competition index: a column per decay, of zeros if the bounds allow no interaction.
    arma::mat index(const std::vector<Decay>& decays) const;
    /// The same, as coarse as the surrogate.
    arma::mat surrogate_index(const std::vector<Decay>& decays,
                              CompetitionIndex::Precision precision = CompetitionIndex::Precision::coarse) const;
    arma::vec log_factors(const Parameters& parameters) const {
        return parameters.strength * index({parameters.decay});
    }
    Problem with(const Bounds& other) const;
    /// The rows of some districts, spread over the whole area, that stand for a very large problem in its searches.
    /// Empty for any other.
    Indices sample() const;
    /// For a search alone: its coefficients are shrunk a trifle, since some may have no outlet among these rows.
    Problem rows(const Indices& some) const;
    /// The priors' shrinkage at this covariance and interaction, by this solver. None if the fit has no priors.
    Shrinkage shrinkage_at(const Outlets& all, const Specification& specification, const CovarianceSolver& by,
                           const Parameters& at) const;
};

}  // namespace gpm
