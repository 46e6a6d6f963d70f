// Model selection by likelihood: the response's scale, and each raster's form.
#pragma once

#include "inference/multistart.h"

namespace gpm {

/// The log-likelihood ratio at which a richer model is preferred. For the interaction it gives 6% false alarms.
inline constexpr double required_ratio = 3;

/// A specification, its problem, and the peaks of that problem's surrogate.
struct Search {
    Specification specification;
    Problem problem;
    DecayGrid grid;
    LocalMaxima maxima;

    Search(const Outlets& outlets, Specification chosen, const Options& options, const Bounds& bounds,
           const Progress& progress);
};

/// The best specification for the `usable` outlets, less any whose volume its scale cannot take.
Search select_model(const Outlets& outlets, const Indices& usable, const Options& options, const Bounds& bounds,
                    Notes& notes, const Progress& progress);

}  // namespace gpm
