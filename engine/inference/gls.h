// Generalised least squares:  b = argmin |W (u - X b)|²,  where W' W is the precision at unit variance.
#pragma once

#include "covariance/solver.h"
#include "linalg/dense.h"

namespace gpm {

/// For one covariance: the factorisation that every decay, strength and replicate shares.
class Gls {
public:
    Gls(const CovarianceSolver& solver, const CovarianceParameters& covariance, const arma::mat& columns)
        : covariance_(covariance), factor_(solver.factorise(covariance)) {
        if (!factor_) return;
        half_log_determinant_ = factor_->half_log_determinant();
        whitened_ = LeastSquares(columns.empty() ? columns : factor_->whiten(columns));
    }

    /// False if the covariance is not positive definite.
    bool valid() const { return factor_ && whitened_.valid; }
    const CovarianceParameters& covariance() const { return covariance_; }
    const CholeskyFactor& factor() const { return *factor_; }
    double half_log_determinant() const { return half_log_determinant_; }
    /// Of W X.
    const LeastSquares& whitened() const { return whitened_; }

    struct Parts {
        arma::mat explained;  ///< Coordinates in the basis.
        arma::mat residuals;  ///< Whitened.
    };
    Parts split(arma::mat values) const {
        Parts parts{arma::mat(0, values.n_cols), factor_->whiten(std::move(values))};
        if (whitened_.basis.empty()) return parts;
        parts.explained = whitened_.basis.t() * parts.residuals;
        parts.residuals -= whitened_.basis * parts.explained;
        return parts;
    }

private:
    CovarianceParameters covariance_;
    std::unique_ptr<const CholeskyFactor> factor_;
    double half_log_determinant_ = 0;
    LeastSquares whitened_;
};

}  // namespace gpm
