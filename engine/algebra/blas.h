// The BLAS and LAPACK calls that Armadillo does not offer on parts of a matrix. Matrices are column-major.
#pragma once

#include "gpm/core.h"

namespace gpm::blas {

/// Holds OpenBLAS to one thread while any guard lives, then restores its setting, which QGIS and NumPy share.
/// Its own threads would fight the engine's, and would make the last bits depend on their number.
class SingleThread {
public:
    SingleThread();
    ~SingleThread();
    SingleThread(const SingleThread&) = delete;
    SingleThread& operator=(const SingleThread&) = delete;
};

/// Replaces the lower triangle of an n by n matrix with its Cholesky factor. False if it is not positive definite.
bool cholesky(double* matrix, Index n, const Progress& progress);

/// The inverse of a lower triangular matrix, written over `inverse`, which must hold zeros.
void invert_lower(const double* lower, Index n, double* inverse, const Progress& progress);

enum class Apply { solve, solve_transposed, multiply };

/// Applies a lower triangular matrix to `columns` columns of length n, in place.
void apply_lower(Apply how, const double* lower, Index n, double* values, Index columns, const Progress& progress);

}  // namespace gpm::blas
