// From a start to the nearest peak of the likelihood.
#pragma once

#include "inference/bobyqa.h"
#include "inference/likelihood.h"

namespace gpm {

/// By the surrogate.
Optimum maximise_surrogate(const Problem& problem, const Parameters& start, const BobyqaOptions& options);

/// The same, except that a very large problem's peak is its sample's. The value is still the whole problem's.
Optimum maximise_roughly(const Problem& problem, const Parameters& start, const BobyqaOptions& options);
/// The surrogate's profile likelihood at this covariance and decay.
Optimum surrogate_at(const Problem& problem, const Parameters& at);

/// The maximum by the problem's own solver, from the surrogate's peaks, the highest first.
Optimum refine(const Problem& problem, const std::vector<Optimum>& peaks);

}  // namespace gpm
