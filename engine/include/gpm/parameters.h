// What a caller needs to know of the model in order to offer its parameters and to describe a fit.
#pragma once

#include "gpm/fit.h"

namespace gpm {

/// Those beside the coefficients and the variance. Only append.
enum class Parameter { noise_share, correlation_range, interaction_range, shape, power, strength, rival_weight };

/// The values that a parameter may be given.
Interval domain(Parameter parameter);

/// In the order of Correlation.
Labels correlation_names();

/// The inverse of Decay::exponent: beyond this distance a rival's weight is less than exp(-exponent).
double fade_distance(const Decay& decay, double exponent);

/// What an outlet of this age sells against an old one: as a logarithm, or on the linear scale, a difference.
double age_effect(const Fit& fit, const Parameters& parameters, double age);

/// The share of its sales that a lone outlet loses to one equal outlet of its own owner at this distance.
/// For another owner's, `weight` is the rival weight.
double loss_to_one_rival(const Parameters& parameters, double metres, double weight = 1);

}  // namespace gpm
