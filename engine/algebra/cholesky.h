#pragma once

#include <armadillo>
#include <optional>

#include "algebra/blas.h"
#include "core/group_tree.h"
#include "gpm/fit.h"

namespace gpm {

/// The lower Cholesky factor of the covariance of some groups' means, at unit variance.
class Cholesky {
public:
    /// Empty if the covariance is not positive definite.
    static std::optional<Cholesky> of(const Field& field, std::span<const Group> groups, const Progress& progress);

    /// `values` has a row per group.
    arma::mat apply(blas::Apply how, arma::mat values, const Progress& progress) const;
    arma::mat inverse(const Progress& progress) const;
    /// The inverse's rows from `first` on. Both that and the number of groups are multiples of kernels::side_step.
    arma::mat inverse_from(Index first) const;
    /// The sum of the logarithms of the diagonal from `first` on.
    double log_diagonal(Index first = 0) const;

private:
    explicit Cholesky(Index size);

    Index size_;
    arma::mat lower_;  // Padded as the kernels ask.
};

}  // namespace gpm
