#include "algebra/algebra.h"
#include "algebra/blas.h"
#include "algebra/kernels.h"
#include "core/parallel.h"

namespace gpm {
namespace {

class ExactFactor final : public Factor {
public:
    ExactFactor(arma::mat lower, const Progress& progress) : lower_(std::move(lower)), progress_(progress) {}

    arma::mat whiten(arma::mat values) const override { return apply(blas::Apply::solve, std::move(values)); }
    arma::mat whiten_transposed(arma::mat values) const override {
        return apply(blas::Apply::solve_transposed, std::move(values));
    }
    arma::mat colour(arma::mat values) const override { return apply(blas::Apply::multiply, std::move(values)); }

    arma::vec precision_diagonal() const override {
        arma::mat inverse(arma::size(lower_), arma::fill::zeros);
        blas::invert_lower(lower_.memptr(), lower_.n_rows, inverse.memptr(), progress_);
        arma::vec diagonal(lower_.n_rows);
        for (Index j = 0; j < diagonal.size(); ++j) diagonal[j] = arma::dot(inverse.col(j), inverse.col(j));
        return diagonal;
    }

    double half_log_determinant() const override { return arma::accu(arma::log(lower_.diag())); }

private:
    arma::mat apply(blas::Apply how, arma::mat values) const {
        blas::apply_lower(how, lower_.memptr(), lower_.n_rows, values.memptr(), values.n_cols, progress_);
        return values;
    }

    arma::mat lower_;
    const Progress& progress_;
};

class ExactAlgebra final : public Algebra {
public:
    ExactAlgebra(const Points& places, const Progress& progress)
        : metres_(distance_matrix(places)), progress_(progress.silent()) {}

    std::unique_ptr<const Factor> factorise(const Field& field) const override {
        progress_.check();
        arma::mat lower = lower_covariance(field, metres_);
        if (!blas::cholesky(lower.memptr(), lower.n_rows, progress_)) return nullptr;
        return std::make_unique<ExactFactor>(std::move(lower), progress_);
    }

private:
    arma::mat metres_;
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

arma::mat lower_covariance(const Field& field, const arma::mat& metres) {
    const Index n = metres.n_rows;
    arma::mat lower(n, n, arma::fill::none);
    parallel_runs(n, n <= 384 ? 384 : 64, [&](Index begin, Index end) {
        for (Index j = begin; j < end; ++j) {
            // The blocked factorisation also updates the part of each diagonal block that lies above the diagonal.
            const Index block_start = j - j % 128;
            std::fill(lower.colptr(j) + block_start, lower.colptr(j) + j, 0.0);
            kernels::correlations(field, 1 - field.noise_share, metres.colptr(j) + j, n - j, lower.colptr(j) + j);
            lower.at(j, j) = 1;
        }
    });
    return lower;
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
