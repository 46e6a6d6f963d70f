// From a start to the nearest peak of the likelihood.
#pragma once

#include "estimation/likelihood.h"
#include "estimation/maximise.h"

namespace gpm {

/// By the rough algebra.
Optimum rough_climb(const Problem& problem, const Parameters& start, const ClimbOptions& options);

/// The maximum by the problem's own algebra, from peaks by the rough one, the highest first.
Optimum polish(const Problem& problem, const std::vector<Optimum>& peaks);

}  // namespace gpm
