// The covariance of the outlets' values, exact or approximate, behind one interface.
#pragma once

#include <memory>

#include "linalg/cholesky.h"
#include "model/correlation.h"
#include "spatial/group_tree.h"

namespace gpm {

/// W, the inverse of a Cholesky factor of the covariance at unit variance: W' W is the precision.
class CholeskyFactor {
public:
    CholeskyFactor() = default;
    virtual ~CholeskyFactor() = default;
    CholeskyFactor(const CholeskyFactor&) = delete;
    CholeskyFactor& operator=(const CholeskyFactor&) = delete;

    /// W times each column: correlated values become independent ones.
    virtual arma::mat whiten(arma::mat values) const = 0;
    virtual arma::mat whiten_transposed(arma::mat values) const = 0;
    /// The inverse of whiten.
    virtual arma::mat colour(arma::mat values) const = 0;
    virtual arma::vec precision_diagonal() const = 0;
    virtual double half_log_determinant() const = 0;
};

class CovarianceSolver {
public:
    CovarianceSolver() = default;
    virtual ~CovarianceSolver() = default;
    CovarianceSolver(const CovarianceSolver&) = delete;
    CovarianceSolver& operator=(const CovarianceSolver&) = delete;

    /// Null if the covariance is not positive definite. The solver must outlive the factor.
    virtual std::unique_ptr<const CholeskyFactor> factorise(const CovarianceParameters& covariance) const = 0;
};

/// `noise` has a weight for each place, which multiplies its noise variance.
std::shared_ptr<const CovarianceSolver> exact_solver(const Points& places, const Values& noise,
                                                     const Progress& progress);
std::shared_ptr<const CovarianceSolver> block_solver(const Points& places, const Values& noise, Index neighbours,
                                                     const Progress& progress);

/// Exact if `neighbours` is 0.
inline std::shared_ptr<const CovarianceSolver> make_solver(const Points& places, const Values& noise, Index neighbours,
                                                           const Progress& progress) {
    return neighbours == 0 ? exact_solver(places, noise, progress) : block_solver(places, noise, neighbours, progress);
}

/// As CovarianceSolver::factorise, but a failure is an Error that names the likely causes.
std::unique_ptr<const CholeskyFactor> factorise_or_throw(const CovarianceSolver& solver,
                                                         const CovarianceParameters& covariance);
[[noreturn]] void throw_singular();

/// Of the covariance of the groups' means, at unit variance. Empty if it is not positive definite.
std::optional<Cholesky> factorise_groups(const CovarianceParameters& covariance, std::span<const Group> groups,
                                         const Progress& progress);

/// What each place counts for in a mean.
inline Values precisions(const Values& noise) {
    return each(noise, [](double weight) { return 1 / weight; });
}

/// Dense, at unit variance and with equal noise.
arma::mat covariance_matrix(const CovarianceParameters& covariance, const Points& places);

}  // namespace gpm
