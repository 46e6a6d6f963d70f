// The variances by kind, by age and of the categories' effects, by a fixed-point iteration of restricted maximum
// likelihood. Each part of u has a best estimate, and a share of the residual degrees of freedom; its next variance is
//
//     the sum of its estimates' squares / its degrees of freedom.
//
// A kind's two sums are joined by those of eight outlets with everyone's variance. The results are then held, so that
// all else sees only a weight for each outlet and a ridge for each category.
#pragma once

#include "inference/leave_one_out.h"

namespace gpm {

/// Whether there is anything to estimate.
bool has_variance_components(const Outlets& outlets, const Specification& specification, const Options& options);

/// The specification with its noise and its categories' priors. `estimate` is the problem's, whose noise is equal.
Specification with_variance_components(const Outlets& outlets, Specification specification, Problem problem,
                                       const Parameters& estimate);

}  // namespace gpm
