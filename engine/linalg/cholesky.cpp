#include "linalg/cholesky.h"

#include "base/parallel.h"
#include "base/tuning.h"
#include "linalg/matrix_kernels.h"

namespace gpm {

using kernels::round_up;
using kernels::side_step;

// An odd number of cache lines between columns keeps a row from falling into a few of the cache's sets.
Cholesky::Cholesky(Index size)
    : size_(size), lower_(round_up(size, side_step) | side_step, round_up(size, side_step), arma::fill::none) {}

std::optional<Cholesky> Cholesky::of(Index size, const Fill& fill, const Progress& progress) {
    Cholesky result(size);
    arma::mat& lower = result.lower_;
    const bool small = lower.n_cols <= tuning::thresholds.small;
    parallel_runs(lower.n_cols, small ? lower.n_cols : blas::block, [&](Index begin, Index end) {
        for (Index j = begin; !small && j < end; ++j) std::fill(lower.colptr(j) + begin, lower.colptr(j) + j, 0.0);
        fill(begin, end, lower, lower.n_rows);
    });
    if (!blas::cholesky(lower, lower.n_cols, lower.n_rows, progress)) return std::nullopt;
    return result;
}

arma::mat Cholesky::apply(blas::Apply how, arma::mat values, const Progress& progress) const {
    blas::apply_lower(how, lower_.memptr(), size_, lower_.n_rows, values.memptr(), values.n_cols, progress);
    return values;
}

arma::mat Cholesky::inverse(const Progress& progress) const {
    if (lower_.n_cols <= tuning::thresholds.small) {
        arma::mat padded = inverse_from(0);
        padded.resize(size_, size_);
        return padded;
    }
    arma::mat result(size_, size_, arma::fill::zeros);
    blas::invert_lower(lower_.memptr(), size_, lower_.n_rows, result.memptr(), progress);
    return result;
}

arma::mat Cholesky::inverse_from(Index first) const {
    arma::mat rows(lower_.n_cols - first, lower_.n_cols, arma::fill::none);
    kernels::inverse_rows(lower_, lower_.n_cols, lower_.n_rows, rows.n_rows, rows);
    return rows;
}

double Cholesky::log_diagonal(Index first) const {
    double total = 0;
    for (Index begin = first; begin < size_; begin += 32) {
        double product = 1;  // No factor is under 1e-7.
        for (Index j = begin; j < std::min(begin + 32, size_); ++j) product *= lower_.at(j, j);
        total += std::log(product);
    }
    return total;
}

}  // namespace gpm
