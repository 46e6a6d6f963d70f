// Volumes simulated from the model at the real outlets:  y = g * response(X b + L z).
#pragma once

#include "base/random.h"
#include "inference/problem.h"

namespace gpm {

/// Simulates by the surrogate, which also refits, so that its approximation does not show up as error.
class Replicates {
public:
    Replicates(const Problem& problem, const Parameters& truth)
        : factor_(factorise_or_throw(*problem.surrogate, truth.field)),
          mean_(problem.columns * arma::vec(truth.coefficients)),
          factors_(arma::exp(problem.log_factors(truth))),
          sd_(std::sqrt(truth.variance)),
          response_(problem.response) {}

    /// A column per replicate, each seeded by its index.
    arma::mat volumes(std::uint64_t seed, Stream stream, Index begin, Index end) const {
        arma::mat u(mean_.size(), end - begin, arma::fill::none);
        for (Index b = begin; b < end; ++b) {
            Random random(seed, stream, b);
            std::generate_n(u.colptr(b - begin), u.n_rows, [&] { return sd_ * random.normal(); });
        }
        u = factor_->colour(std::move(u));
        u.each_col() += mean_;
        response_.to_volumes(u);
        return u.each_col() % factors_;
    }

private:
    std::unique_ptr<const CholeskyFactor> factor_;
    arma::vec mean_;
    arma::vec factors_;
    double sd_;
    Response response_;
};

}  // namespace gpm
