// From a start to the nearest peak of the likelihood.
#pragma once

#include "inference/bobyqa.h"
#include "inference/likelihood.h"

namespace gpm {

/// By the surrogate.
Optimum maximise_surrogate(const Problem& problem, const Parameters& start, const BobyqaOptions& options);

/// The maximum by the problem's own solver, from the surrogate's peaks, the highest first.
Optimum refine(const Problem& problem, const std::vector<Optimum>& peaks);

}  // namespace gpm
