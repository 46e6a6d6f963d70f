#include "algebra/blas.h"

// The Fortran names are used because QGIS loads GSL, whose slow cblas_ functions would answer in OpenBLAS's place.
#include <cblas.h>
#include <f77blas.h>

#include <algorithm>
#include <mutex>

#include "core/parallel.h"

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

/// Pivots this small, in a matrix with a unit diagonal, are rounding error.
constexpr double smallest_pivot = 1e-14;

/// For a few dozen columns a plain loop beats LAPACK's.
bool small_cholesky(double* a, Index n, Index stride) {
    for (Index j = 0; j < n; ++j) {
        double* const column = a + j * stride;
        for (Index k = 0; k < j; ++k) {
            const double* const earlier = a + k * stride;
            const double factor = earlier[j];
            for (Index i = j; i < n; ++i) column[i] -= factor * earlier[i];
        }
        if (!(column[j] > smallest_pivot)) return false;
        const double scale = 1 / std::sqrt(column[j]);
        for (Index i = j; i < n; ++i) column[i] *= scale;
    }
    return true;
}

// NOLINTBEGIN(cppcoreguidelines-pro-type-const-cast): OpenBLAS declares no argument const

/// Solves with, or multiplies by, a lower triangular matrix from the left ('L') or the right ('R').
void triangular(Apply how, char side, const double* lower, Index rows, Index columns, double* values, Index stride) {
    char part = 'L';
    char transpose = how == Apply::solve_transposed ? 'T' : 'N';
    char diagonal = 'N';
    blasint m = narrow(rows);
    blasint n = narrow(columns);
    blasint leading = narrow(stride);
    double one = 1;
    (how == Apply::multiply ? dtrmm_ : dtrsm_)(&side, &part, &transpose, &diagonal, &m, &n, &one,
                                               const_cast<double*>(lower), &leading, values, &leading);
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

void solve_right(const double* lower, Index n, double* rows, Index count, Index stride) {
    triangular(Apply::solve_transposed, 'R', lower, count, n, rows, stride);
}

bool serial_cholesky(double* a, Index n, Index stride) {
    constexpr Index block = 16;
    for (Index j = 0; j < n; j += block) {
        const Index width = std::min(block, n - j);
        double* const corner = a + j * stride + j;
        if (j > 0) subtract_product(a + j, n - j, a + j, width, j, corner, stride);
        if (!small_cholesky(corner, width, stride)) return false;
        if (j + width < n) solve_right(corner, width, corner + width, n - j - width, stride);
    }
    return true;
}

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

bool cholesky(double* matrix, Index n, const Progress& progress) {
    constexpr Index block = 128;
    if (n <= 3 * block) return serial_cholesky(matrix, n, n);
    for (Index j = 0; j < n; j += block) {
        const Index width = std::min(block, n - j);
        double* const corner = matrix + j * n + j;
        if (!serial_cholesky(corner, width, n)) return false;
        const Index rest = n - j - width;
        double* const below = corner + width;
        parallel_runs(rest, block,
                      [&](Index begin, Index end) { solve_right(corner, width, below + begin, end - begin, n); });
        parallel_runs(rest, block, [&](Index begin, Index end) {
            progress.check();
            subtract_product(below + begin, rest - begin, below + begin, end - begin, width,
                             below + (width + begin) * n + begin, n);
        });
    }
    return true;
}

void invert_lower(const double* lower, Index n, double* inverse, const Progress& progress) {
    parallel_runs(n, n < 256 ? 32 : 96, [&](Index begin, Index end) {
        progress.check();
        const Index corner = begin * n + begin;
        for (Index j = begin; j < end; ++j) inverse[j * n + j] = 1;
        triangular(Apply::solve, 'L', lower + corner, n - begin, end - begin, inverse + corner, n);
    });
}

void apply_lower(Apply how, const double* lower, Index n, double* values, Index columns, const Progress& progress) {
    parallel_runs(columns, n < 256 ? 1024 : 64, [&](Index begin, Index end) {
        progress.check();
        triangular(how, 'L', lower, n, end - begin, values + begin * n, n);
    });
}

}  // namespace gpm::blas
