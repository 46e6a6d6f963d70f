// The inner loops for covariance matrices of up to a few hundred rows, where BLAS spends half its time on copying.
//
// Matrices are column-major, and their sides are multiples of `side_step`. In a lower triangular matrix, a column is
// read and written from the last such multiple above its diagonal, and holds zeros from there to the diagonal.
#pragma once

#include "algebra/kernels.h"
#include "core/group_tree.h"

namespace gpm::kernels {

inline constexpr Index side_step = 8;

/// A group's mean is modelled as that of members who each stand this far (squared) from its centre, in a dimension of
/// their own. That comes close to the true covariances and keeps them definite. The spherical correlation is not
/// definite beyond three dimensions, so its groups stay at their centres.
inline double squared_lift(Correlation kind, const Group& group) {
    return kind == Correlation::spherical ? 0 : 0.7 * group.radius * group.radius;
}

/// Columns `begin` to `end` of the lower covariance of the groups' means, at unit variance. Empty groups, and rows
/// past the last group, are uncorrelated with all else.
void covariances(const Field& field, std::span<const Group> groups, Index begin, Index end, double* matrix,
                 Index stride);

/// Replaces a lower matrix with its Cholesky factor. False if it is not positive definite.
bool cholesky(double* matrix, Index side, Index stride);

/// The last `rows` rows of a lower matrix's inverse, with `rows` as their stride.
void inverse_rows(const double* lower, Index side, Index stride, Index rows, double* out);

/// Such rows times `panel` columns that are stored row by row. `out` has `rows` as its stride.
void rows_times_panel(const double* matrix, Index rows, Index side, const double* columns, double* out);

}  // namespace gpm::kernels
