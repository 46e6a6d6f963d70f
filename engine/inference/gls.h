// Generalised least squares:  b = argmin |W (u - X b)|²,  where W' W is the precision at unit variance.
//
// Shrunk coefficients add  b' L b  to that, with L their ridges. They are random effects, whose columns Z add Z L⁻¹ Z'
// to the covariance: the sum of squares is then the same, and the determinant is multiplied by |Z' W' W Z + L| / |L|.
#pragma once

#include "covariance/solver.h"
#include "linalg/dense.h"
#include "model/priors.h"

namespace gpm {

/// For one covariance: the factorisation that every decay, strength and replicate shares.
class Gls {
public:
    Gls(const CovarianceSolver& solver, const CovarianceParameters& covariance, const arma::mat& columns,
        const arma::vec& ridge, const FieldPrior& prior)
        : covariance_(covariance), log_prior_(prior.log_density(covariance)), factor_(solver.factorise(covariance)) {
        if (!factor_) return;
        whitened_ = LeastSquares(columns.empty() ? columns : factor_->whiten(columns), ridge);
        half_log_determinant_ = factor_->half_log_determinant();
        if (!whitened_.valid) return;
        restricted_ = half_log_determinant_ + arma::accu(arma::log(whitened_.triangle.diag()));
        const arma::uvec shrunk = arma::find(ridge > 0);
        if (!shrunk.empty())
            half_log_determinant_ += arma::accu(
                arma::log(LeastSquares(whitened_.triangle.cols(shrunk)).triangle.diag() / arma::sqrt(ridge(shrunk))));
    }

    /// False if the covariance is not positive definite.
    bool valid() const { return factor_ && whitened_.valid; }
    const CovarianceParameters& covariance() const { return covariance_; }
    double log_prior() const { return log_prior_; }
    const CholeskyFactor& factor() const { return *factor_; }
    double half_log_determinant() const { return half_log_determinant_; }
    /// With the determinant of all the coefficients' precision in place of the shrunk ones', as the posterior needs.
    double restricted_half_log_determinant() const { return restricted_; }
    /// Of W X.
    const LeastSquares& whitened() const { return whitened_; }

    struct Parts {
        arma::mat explained;  ///< Coordinates in the basis.
        arma::mat residuals;  ///< Whitened, and then the ridges'.
    };
    Parts split(arma::mat values) const {
        Parts parts{arma::mat(0, values.n_cols), whitened_.padded(factor_->whiten(std::move(values)))};
        if (whitened_.basis.empty()) return parts;
        parts.explained = whitened_.basis.t() * parts.residuals;
        parts.residuals -= whitened_.basis * parts.explained;
        return parts;
    }

private:
    CovarianceParameters covariance_;
    double log_prior_;
    std::unique_ptr<const CholeskyFactor> factor_;
    double half_log_determinant_ = 0;
    double restricted_ = 0;
    LeastSquares whitened_;
};

}  // namespace gpm
