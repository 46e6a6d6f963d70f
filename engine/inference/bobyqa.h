// Powell's BOBYQA, from NLopt: a trust region on quadratic models, within bounds and without derivatives.
#pragma once

#include "gpm/core.h"

namespace gpm {

struct BobyqaOptions {
    /// The first and the last step, as shares of the cube's side.
    double step = 0.08;
    double tolerance = 2e-3;
    Index max_evaluations = 500;
};

/// Maximises `function` within the unit cube. The function keeps its own best point, and returns
/// -infinity where it has no value. False if the evaluations ran out.
bool maximise(const std::function<double(const Values&)>& function, Values start, const BobyqaOptions& options);

}  // namespace gpm
