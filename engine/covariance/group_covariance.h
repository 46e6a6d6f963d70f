// The covariance of groups' means, without a sum over their members.
//
// Each member of a group of radius r is taken to stand sqrt(c) r from its centre, in a dimension of its own. With
// latent share l and correlation R, groups of m members whose centres are d apart then have
//
//     covariance = l R(sqrt(d² + c r₁² + c r₂²))        variance = w + (l - w) / m + (1 - l) / p,
//
// where w = l R(sqrt(2 c) r), and p is the group's weight: the sum of the reciprocals of its noise weights.
//
// These are the covariances of real points, so they are definite wherever R is so in any dimension; else c is 0.
// For members spread evenly over a disc, c = 1/2 gives their true mean distance to a far point, d + r² / (4 d), and
// c = 0.82 gives that to each other, 1.28 r. Between the two, the distance within a group is short by 0.1 r, and so
// the variance errs by up to a tenth of l (1 - R(r)). Half of that is added as noise, so that no group is over-trusted.
#pragma once

#include "model/correlation.h"
#include "spatial/group_tree.h"

namespace gpm::kernels {

inline constexpr double offset_share = 0.7;  ///< c
inline constexpr double misfit_share = 0.05;

/// c r²
double squared_offset(Correlation kind, const Group& group);

/// Columns `begin` to `end` of the lower covariance at unit variance, laid out as linalg/matrix_kernels.h says. Empty
/// groups, and rows past the last group, are uncorrelated with all else.
void group_covariances(const CovarianceParameters& covariance, std::span<const Group> groups, Index begin, Index end,
                       std::span<double> matrix, Index stride);

}  // namespace gpm::kernels
