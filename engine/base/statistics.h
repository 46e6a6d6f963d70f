#pragma once

#include "base/lists.h"

namespace gpm {

/// The standard normal's 97.5% point.
inline constexpr double z95 = 1.959963984540054;

/// Interpolates between the known values; unknown if there are none.
double quantile(Values values, double share);
inline double median(Values values) {
    return quantile(std::move(values), 0.5);
}
/// From the 2.5% to the 97.5% point.
Interval central_interval(const Values& values);
/// From the lowest to the highest known value.
Interval range_of(const Values& values);

double normal_cdf(double z);
double normal_quantile(double share);

/// The share of the variance of `observed` that `forecast` explains.
double r_squared(const Values& observed, const Values& forecast);

/// Weights that add up to 1, from their logarithms.
Values normalised(const Values& log_weights);
/// The item in which `share` of the total weight is reached, and how far into it, from 0 to 1.
std::pair<Index, double> locate(const Values& weights, double share);

}  // namespace gpm
