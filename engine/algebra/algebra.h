// The covariance of values at a set of places, exact or by nearest neighbours, behind one interface.
#pragma once

#include <armadillo>
#include <memory>

#include "gpm/fit.h"

namespace gpm {

/// A matrix W with W' W = the inverse covariance, at unit variance.
class Factor {
public:
    Factor() = default;
    virtual ~Factor() = default;
    Factor(const Factor&) = delete;
    Factor& operator=(const Factor&) = delete;

    /// W times each column: correlated values become independent ones.
    virtual arma::mat whiten(arma::mat values) const = 0;
    virtual arma::mat whiten_transposed(arma::mat values) const = 0;
    /// The inverse of whiten.
    virtual arma::mat colour(arma::mat values) const = 0;
    virtual arma::vec precision_diagonal() const = 0;
    virtual double half_log_determinant() const = 0;
};

class Algebra {
public:
    Algebra() = default;
    virtual ~Algebra() = default;
    Algebra(const Algebra&) = delete;
    Algebra& operator=(const Algebra&) = delete;

    /// Null if the covariance is not positive definite. The algebra must outlive the factor.
    virtual std::unique_ptr<const Factor> factorise(const Field& field) const = 0;
};

std::shared_ptr<const Algebra> exact_algebra(const Points& places, const Progress& progress);

/// Vecchia's approximation in max-min order: each value depends on its nearest predecessors alone. It suits a field
/// without noise, whose near values screen off the far ones.
std::shared_ptr<const Algebra> neighbour_algebra(const Points& places, Index neighbours, const Progress& progress);

/// Vecchia's approximation by blocks, each of which depends on four readings per neighbour: near outlets, and means of
/// far ones. It suits noisy values, which screen off little.
std::shared_ptr<const Algebra> block_algebra(const Points& places, Index neighbours, const Progress& progress);

/// For volumes. Exact if `neighbours` is 0.
inline std::shared_ptr<const Algebra> volume_algebra(const Points& places, Index neighbours, const Progress& progress) {
    return neighbours == 0 ? exact_algebra(places, progress) : block_algebra(places, neighbours, progress);
}

/// For simulating the latent field at distinct places. Exact for a few hundred.
inline std::shared_ptr<const Algebra> latent_algebra(const Points& places, const Progress& progress) {
    return places.size() <= 700 ? exact_algebra(places, progress) : neighbour_algebra(places, 20, progress);
}

/// As Algebra::factorise, but a failure is an Error that names the likely causes.
std::unique_ptr<const Factor> factorise_or_throw(const Algebra& algebra, const Field& field);
[[noreturn]] void throw_singular();

arma::mat distance_matrix(const Points& places);

/// The covariance at unit variance, from a matrix of distances.
arma::mat covariance_matrix(const Field& field, const arma::mat& metres);

inline Values to_values(const arma::vec& column) {
    return {column.begin(), column.end()};
}

}  // namespace gpm
