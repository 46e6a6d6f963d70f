#include "algebra/algebra.h"
#include "algebra/cholesky.h"
#include "algebra/kernels.h"
#include "core/parallel.h"

namespace gpm {
namespace {

class ExactFactor final : public Factor {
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

class ExactAlgebra final : public Algebra {
public:
    ExactAlgebra(const Points& places, const Progress& progress)
        : outlets_(singles(places)), progress_(progress.silent()) {}

    std::unique_ptr<const Factor> factorise(const Field& field) const override {
        progress_.check();
        auto lower = Cholesky::of(field, outlets_, progress_);
        return lower ? std::make_unique<ExactFactor>(std::move(*lower), progress_) : nullptr;
    }

private:
    std::vector<Group> outlets_;
    Progress progress_;
};

}  // namespace

arma::mat distance_matrix(const Points& places) {
    arma::mat metres(places.size(), places.size(), arma::fill::none);
    parallel_runs(places.size(), 256, [&](Index begin, Index end) {
        for (Index j = begin; j < end; ++j) {
            for (Index i = 0; i < places.size(); ++i) metres.at(i, j) = distance(places[i], places[j]);
        }
    });
    return metres;
}

arma::mat covariance_matrix(const Field& field, const arma::mat& metres) {
    arma::mat covariance(arma::size(metres), arma::fill::none);
    kernels::correlations(field, 1 - field.noise_share, metres.memptr(), metres.size(), covariance.memptr());
    covariance.diag().ones();
    return covariance;
}

std::shared_ptr<const Algebra> exact_algebra(const Points& places, const Progress& progress) {
    return std::make_shared<ExactAlgebra>(places, progress);
}

void throw_singular() {
    throw Error(
        "The outlets' covariance is singular: some are too close together for so little noise. Leave the noise share "
        "unset or raise it, or choose a rougher correlation.");
}

std::unique_ptr<const Factor> factorise_or_throw(const Algebra& algebra, const Field& field) {
    auto factor = algebra.factorise(field);
    if (!factor) throw_singular();
    return factor;
}

}  // namespace gpm
