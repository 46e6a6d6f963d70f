#include "linalg/blas.h"

#include <algorithm>
#include <mutex>

#include "base/parallel.h"
#include "base/tuning.h"
#include "linalg/matrix_kernels.h"

// The standard Fortran interface. Each vendor's header declares it in its own way, and for its own system alone.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using TriangleByVector = void(const char* part, const char* transpose, const char* diagonal, const int* n,
                              const double* a, const int* a_stride, double* x, const int* step);
using TriangleByMatrix = void(const char* side, const char* part, const char* transpose, const char* diagonal,
                              const int* m, const int* n, const double* alpha, const double* a, const int* a_stride,
                              double* b, const int* b_stride);
TriangleByVector dtrmv_, dtrsv_;
TriangleByMatrix dtrmm_, dtrsm_;
void dgemm_(const char* transpose_a, const char* transpose_b, const int* m, const int* n, const int* k,
            const double* alpha, const double* a, const int* a_stride, const double* b, const int* b_stride,
            const double* beta, double* c, const int* c_stride);
int openblas_get_num_threads();
void openblas_set_num_threads(int count);
}
// NOLINTEND(readability-identifier-naming)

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

int narrow(Index value) {
    return static_cast<int>(value);
}

/// Returns the number that it replaces. Apple's Accelerate has no such setting.
int exchange_threads(int count) {
#ifdef __APPLE__
    return count;
#else
    const int before = openblas_get_num_threads();
    openblas_set_num_threads(count);
    return before;
#endif
}

/// Solves with, or multiplies by, a lower triangular matrix from the left ('L') or the right ('R').
void triangular(Apply how, char side, const double* lower, Index lower_stride, Index rows, Index columns,
                double* values, Index stride) {
    const char* const transpose = how == Apply::solve_transposed ? "T" : "N";
    const int m = narrow(rows);
    const int n = narrow(columns);
    const int leading = narrow(stride);
    const int lower_leading = narrow(lower_stride);
    // The routines for matrices first copy the triangle, which takes longer than a few columns do.
    if (side == 'L' && columns <= 3) {
        const auto by_vector = how == Apply::multiply ? dtrmv_ : dtrsv_;
        const int step = 1;
        for (Index c = 0; c < columns; ++c) {
            by_vector("L", transpose, "N", &m, lower, &lower_leading, values + c * stride, &step);
        }
        return;
    }
    const auto by_matrix = how == Apply::multiply ? dtrmm_ : dtrsm_;
    const double one = 1;
    by_matrix(&side, "L", transpose, "N", &m, &n, &one, lower, &lower_leading, values, &leading);
}

/// target -= a * b', where a has `rows` rows, b has `columns` rows, and both have `depth` columns.
void subtract_product(const double* a, Index rows, const double* b, Index columns, Index depth, double* target,
                      Index stride) {
    const int m = narrow(rows);
    const int n = narrow(columns);
    const int k = narrow(depth);
    const int leading = narrow(stride);
    const double minus = -1;
    const double one = 1;
    dgemm_("N", "T", &m, &n, &k, &minus, a, &leading, b, &leading, &one, target, &leading);
}

}  // namespace

SingleThread::SingleThread() {
    GuardCount& count = guard_count();
    const std::lock_guard lock(count.mutex);
    if (count.guards++ == 0) count.threads_before = exchange_threads(1);
}

SingleThread::~SingleThread() {
    GuardCount& count = guard_count();
    const std::lock_guard lock(count.mutex);
    if (--count.guards == 0) exchange_threads(count.threads_before);
}

bool cholesky(std::span<double> matrix, Index side, Index stride, const Progress& progress) {
    if (side <= tuning::thresholds.small) return kernels::cholesky(matrix, side, stride);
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
