// The inner loops for matrices of up to a few hundred rows, where BLAS spends half its time on copying.
//
// Matrices are column-major, and their sides are multiples of `side_step`. In a lower triangular matrix, a column is
// read and written from the last such multiple above its diagonal, and holds zeros from there to the diagonal.
#pragma once

#include "linalg/strip_kernels.h"

namespace gpm::kernels {

inline constexpr Index side_step = 8;

/// Replaces a lower matrix with its Cholesky factor. False if it is not positive definite.
bool cholesky(std::span<double> matrix, Index side, Index stride);

/// The last `rows` rows of a lower matrix's inverse, with `rows` as their stride.
void inverse_rows(std::span<const double> lower, Index side, Index stride, Index rows, std::span<double> out);

/// Such rows times `panel` columns that are stored row by row. `out` has `rows` as its stride.
void rows_times_panel(std::span<const double> matrix, std::span<const double> columns, std::span<double> out);

}  // namespace gpm::kernels
