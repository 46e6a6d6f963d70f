// What a caller needs to know of the model in order to offer its parameters and to describe a fit.
#pragma once

#include "gpm/fit.h"

namespace gpm {

/// Those beside the coefficients and the variance. Only append.
enum class Parameter { noise_share, correlation_range, interaction_range, shape, power, strength };

/// The values that a parameter may be given.
Interval domain(Parameter parameter);

/// In the order of Correlation.
Labels correlation_names();

/// The distance beyond which a rival's weight is less than exp(-fades).
double fade_distance(const Decay& decay, double fades);

/// The share of its sales that a lone outlet loses to one equal rival at this distance.
double loss_to_one_rival(const Parameters& parameters, double metres);

}  // namespace gpm
