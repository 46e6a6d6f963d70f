// Volumes simulated from the model at the real outlets:  y = g * response(X b + L z).
#pragma once

#include "base/random.h"
#include "base/tuning.h"
#include "inference/problem.h"

namespace gpm {

/// Simulates by the surrogate, which also refits, so that its approximation does not show up as error.
class Replicates {
public:
    Replicates(const Problem& problem, const Parameters& truth)
        : factor_(factorise_or_throw(*problem.surrogate, truth.field)),
          factors_(arma::exp(problem.log_factors(truth))),
          response_(problem.response) {}

    const CholeskyFactor& factor() const { return *factor_; }

    /// From X b, and a column of z for each replicate.
    arma::mat volumes(const arma::vec& mean, arma::mat z) const {
        arma::mat u = factor_->colour(std::move(z));
        u.each_col() += mean;
        response_.to_volumes(u);
        return u.each_col() % factors_;
    }

private:
    std::unique_ptr<const CholeskyFactor> factor_;
    arma::vec factors_;
    Response response_;
};

/// Each takes its normal scores, its volumes and their residuals.
inline Index replicates_per_batch(const Problem& problem) {
    return std::clamp<Index>(tuning::per_batch(3 * problem.size()), 2, 100);
}

}  // namespace gpm
