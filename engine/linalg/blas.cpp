#include "linalg/blas.h"

#include <cblas.h>
#include <f77blas.h>

#include <algorithm>
#include <mutex>

#include "base/parallel.h"
#include "base/tuning.h"
#include "linalg/matrix_kernels.h"

namespace gpm::blas {
namespace {

struct GuardCount {
    std::mutex mutex;
    int guards = 0;
    int threads_before = 1;
};

GuardCount& guard_count() {
    static GuardCount count;
    return count;
}

blasint narrow(Index value) {
    return static_cast<blasint>(value);
}

// NOLINTBEGIN(cppcoreguidelines-pro-type-const-cast): OpenBLAS declares no argument const

/// Solves with, or multiplies by, a lower triangular matrix from the left ('L') or the right ('R').
void triangular(Apply how, char side, const double* lower, Index lower_stride, Index rows, Index columns,
                double* values, Index stride) {
    char part = 'L';
    char transpose = how == Apply::solve_transposed ? 'T' : 'N';
    char diagonal = 'N';
    blasint m = narrow(rows);
    blasint n = narrow(columns);
    blasint leading = narrow(stride);
    blasint lower_leading = narrow(lower_stride);
    // The routines for matrices first copy the triangle, which takes longer than a few columns do.
    if (side == 'L' && columns <= 3) {
        blasint step = 1;
        for (Index c = 0; c < columns; ++c) {
            (how == Apply::multiply ? dtrmv_ : dtrsv_)(&part, &transpose, &diagonal, &m, const_cast<double*>(lower),
                                                       &lower_leading, values + c * stride, &step);
        }
        return;
    }
    double one = 1;
    (how == Apply::multiply ? dtrmm_ : dtrsm_)(&side, &part, &transpose, &diagonal, &m, &n, &one,
                                               const_cast<double*>(lower), &lower_leading, values, &leading);
}

/// target -= a * b', where a has `rows` rows, b has `columns` rows, and both have `depth` columns.
void subtract_product(const double* a, Index rows, const double* b, Index columns, Index depth, double* target,
                      Index stride) {
    char plain = 'N';
    char transposed = 'T';
    blasint m = narrow(rows);
    blasint n = narrow(columns);
    blasint k = narrow(depth);
    blasint leading = narrow(stride);
    double minus = -1;
    double one = 1;
    dgemm_(&plain, &transposed, &m, &n, &k, &minus, const_cast<double*>(a), &leading, const_cast<double*>(b), &leading,
           &one, target, &leading);
}

// NOLINTEND(cppcoreguidelines-pro-type-const-cast)

}  // namespace

SingleThread::SingleThread() {
    GuardCount& count = guard_count();
    const std::lock_guard lock(count.mutex);
    if (count.guards++ > 0) return;
    count.threads_before = openblas_get_num_threads();
    openblas_set_num_threads(1);
}

SingleThread::~SingleThread() {
    GuardCount& count = guard_count();
    const std::lock_guard lock(count.mutex);
    if (--count.guards == 0) openblas_set_num_threads(count.threads_before);
}

bool cholesky(std::span<double> matrix, Index side, Index stride, const Progress& progress) {
    if (side <= tuning::largest_unblocked) return kernels::cholesky(matrix, side, stride);
    for (Index j = 0; j < side; j += block) {
        const Index width = std::min(block, side - j);
        double* const corner = &matrix[j * stride + j];
        if (!kernels::cholesky(matrix.subspan(j * stride + j), width, stride)) return false;
        const Index rest = side - j - width;
        double* const below = corner + width;
        parallel_runs(rest, block, [&](Index begin, Index end) {
            triangular(Apply::solve_transposed, 'R', corner, stride, end - begin, width, below + begin, stride);
        });
        parallel_runs(rest, block, [&](Index begin, Index end) {
            progress.check();
            subtract_product(below + begin, rest - begin, below + begin, end - begin, width,
                             below + (width + begin) * stride + begin, stride);
        });
    }
    return true;
}

void invert_lower(const double* lower, Index n, Index stride, double* inverse, const Progress& progress) {
    parallel_runs(n, 96, [&](Index begin, Index end) {
        progress.check();
        for (Index j = begin; j < end; ++j) inverse[j * n + j] = 1;
        triangular(Apply::solve, 'L', lower + begin * stride + begin, stride, n - begin, end - begin,
                   inverse + begin * n + begin, n);
    });
}

void apply_lower(Apply how, const double* lower, Index n, Index stride, double* values, Index columns,
                 const Progress& progress) {
    parallel_runs(columns, n < 256 ? 1024 : 64, [&](Index begin, Index end) {
        progress.check();
        triangular(how, 'L', lower, stride, n, end - begin, values + begin * n, n);
    });
}

}  // namespace gpm::blas
