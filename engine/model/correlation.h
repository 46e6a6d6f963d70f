// The covariance of u at two places is  variance * ((1 - noise share) * correlation(d / range) + noise share if they
// are one outlet).  The functions themselves are in correlation-inl.h.
#pragma once

#include <span>

#include "gpm/fit.h"

namespace gpm {

using CovarianceParameters = Field;

namespace kernels {

/// For any count. `out` may be `metres`.
template <class T>
void correlations(const CovarianceParameters& covariance, std::span<const T> metres, std::span<T> out);

}  // namespace kernels
}  // namespace gpm
