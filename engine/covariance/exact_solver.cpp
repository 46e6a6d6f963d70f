#include "base/parallel.h"
#include "covariance/group_covariance.h"
#include "covariance/solver.h"

namespace gpm {
namespace {

class ExactFactor final : public CholeskyFactor {
public:
    ExactFactor(Cholesky lower, const Progress& progress) : lower_(std::move(lower)), progress_(progress) {}

    arma::mat whiten(arma::mat values) const override { return apply(blas::Apply::solve, std::move(values)); }
    arma::mat whiten_transposed(arma::mat values) const override {
        return apply(blas::Apply::solve_transposed, std::move(values));
    }
    arma::mat colour(arma::mat values) const override { return apply(blas::Apply::multiply, std::move(values)); }

    arma::vec precision_diagonal() const override {
        const arma::mat inverse = lower_.inverse(progress_);
        arma::vec diagonal(inverse.n_cols);
        for (Index j = 0; j < diagonal.size(); ++j) diagonal[j] = arma::dot(inverse.col(j), inverse.col(j));
        return diagonal;
    }

    double half_log_determinant() const override { return lower_.log_diagonal(); }

private:
    arma::mat apply(blas::Apply how, arma::mat values) const { return lower_.apply(how, std::move(values), progress_); }

    Cholesky lower_;
    const Progress& progress_;
};

class ExactSolver final : public CovarianceSolver {
public:
    ExactSolver(const Points& places, const Values& noise, const Progress& progress)
        : outlets_(singles(places, precisions(noise))), progress_(progress.silent()) {}

    std::unique_ptr<const CholeskyFactor> factorise(const CovarianceParameters& covariance) const override {
        progress_.check();
        auto lower = factorise_groups(covariance, outlets_, progress_);
        return lower ? std::make_unique<ExactFactor>(std::move(*lower), progress_) : nullptr;
    }

private:
    std::vector<Group> outlets_;
    Progress progress_;
};

}  // namespace

std::optional<Cholesky> factorise_groups(const CovarianceParameters& covariance, std::span<const Group> groups,
                                         const Progress& progress) {
    const auto fill = [&](Index begin, Index end, std::span<double> matrix, Index stride) {
        kernels::group_covariances(covariance, groups, begin, end, matrix, stride);
    };
    return Cholesky::of(groups.size(), fill, progress);
}

arma::mat covariance_matrix(const CovarianceParameters& covariance, const Points& places) {
    arma::mat matrix(places.size(), places.size(), arma::fill::none);
    for (Index j = 0; j < places.size(); ++j) {
        for (Index i = 0; i < places.size(); ++i) matrix.at(i, j) = distance(places[i], places[j]);
    }
    kernels::correlations<double>(covariance, matrix, matrix);
    matrix *= 1 - covariance.noise_share;
    matrix.diag().ones();
    return matrix;
}

std::shared_ptr<const CovarianceSolver> exact_solver(const Points& places, const Values& noise,
                                                     const Progress& progress) {
    return std::make_shared<ExactSolver>(places, noise, progress);
}

void throw_singular() {
    throw Error(
        "The outlets' covariance is singular: some are too close together for so little noise. Leave the noise share "
        "unset or raise it, or choose a rougher correlation.");
}

std::unique_ptr<const CholeskyFactor> factorise_or_throw(const CovarianceSolver& solver,
                                                         const CovarianceParameters& covariance) {
    auto factor = solver.factorise(covariance);
    if (!factor) throw_singular();
    return factor;
}

}  // namespace gpm
