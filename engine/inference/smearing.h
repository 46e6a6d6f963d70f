// Where the scale skews the volumes, the way from a median forecast to the mean, and the skew of young outlets. All is
// measured from leave-one-out forecasts, since real sales have heavier tails than a normal law.
#pragma once

#include "inference/leave_one_out.h"

namespace gpm {

struct Smearing {
    double overall = 1;
    Noise noise;  ///< With the factors of each kind and of young outlets.
};

/// The factors that make the forecasts add up to the volumes: overall, and shrunk, in each kind and among its young.
Smearing smearing_of(const Outlets& outlets, const Specification& specification, const Options& options,
                     const LeaveOneOut& left_out, const Parameters& estimate);

}  // namespace gpm
