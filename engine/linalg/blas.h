// The BLAS and LAPACK calls that Armadillo does not offer on parts of a matrix. Matrices are column-major.
#pragma once

#include <span>

#include "gpm/core.h"

namespace gpm::blas {

/// Holds OpenBLAS to one thread while any guard lives, then restores its setting, which a program may share.
/// Its own threads would fight the engine's, and would make the last bits depend on their number.
class SingleThread {
public:
    SingleThread();
    ~SingleThread();
    SingleThread(const SingleThread&) = delete;
    SingleThread& operator=(const SingleThread&) = delete;
};

/// The side of the blocks in which a large matrix is factorised.
inline constexpr Index block = 128;

/// As kernels::cholesky, for any size. The part of each diagonal block that lies above the diagonal must be finite.
bool cholesky(std::span<double> matrix, Index side, Index stride, const Progress& progress);

/// The inverse of a lower triangular matrix, written over the n by n `inverse`, which must hold zeros.
void invert_lower(const double* lower, Index n, Index stride, double* inverse, const Progress& progress);

enum class Apply { solve, solve_transposed, multiply };

/// Applies a lower triangular matrix to `columns` columns of length n, in place.
void apply_lower(Apply how, const double* lower, Index n, Index stride, double* values, Index columns,
                 const Progress& progress);

}  // namespace gpm::blas
