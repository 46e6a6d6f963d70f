#pragma once

#include <cstdint>

#include "model/correlation.h"

namespace gpm::kernels {

/// Each row has `width` indices into `places`: its neighbours and, last, itself; a missing neighbour is -1. Gives the
/// weights that turn their values into a standard normal residual. False if a covariance is not positive definite.
bool neighbour_weights(const CovarianceParameters& covariance, std::span<const Point> places,
                       std::span<const std::int32_t> indices, Index width, std::span<double> weights);

}  // namespace gpm::kernels
