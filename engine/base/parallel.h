#pragma once

#include <functional>

#include "gpm/core.h"

namespace gpm {

/// Calls `body` for 0 .. count - 1 on the engine's threads. An exception stops the loop and is thrown again here.
void parallel_for(Index count, const std::function<void(Index)>& body);

/// Calls `body(begin, end)` over runs of `step` items. The runs do not depend on the number of threads.
void parallel_runs(Index count, Index step, const std::function<void(Index, Index)>& body);

/// As parallel_for, reporting the share of calls that have ended.
void parallel_for(Index count, const Progress& progress, const std::function<void(Index)>& body);

/// The same, with at most `at_once` calls under way.
void parallel_few(Index count, Index at_once, const Progress& progress, const std::function<void(Index)>& body);

}  // namespace gpm
