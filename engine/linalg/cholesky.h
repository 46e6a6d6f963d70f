#pragma once

#include <armadillo>
#include <optional>

#include "linalg/blas.h"

namespace gpm {

/// The lower Cholesky factor of a matrix whose diagonal is about 1.
class Cholesky {
public:
    /// Writes columns `begin` to `end` of the matrix, as matrix_kernels.h lays it out, padded with the identity.
    using Fill = std::function<void(Index begin, Index end, std::span<double> matrix, Index stride)>;

    /// Empty if the matrix is not positive definite.
    static std::optional<Cholesky> of(Index size, const Fill& fill, const Progress& progress);

    arma::mat apply(blas::Apply how, arma::mat values, const Progress& progress) const;
    arma::mat inverse(const Progress& progress) const;
    /// The inverse's rows from `first` on. Both that and the size are multiples of kernels::side_step.
    arma::mat inverse_from(Index first) const;
    /// The sum of the logarithms of the diagonal from `first` on.
    double log_diagonal(Index first = 0) const;

private:
    explicit Cholesky(Index size);

    Index size_;
    arma::mat lower_;  // Padded as the kernels ask.
};

}  // namespace gpm
