#pragma once

#include <cstdint>

#include "gpm/core.h"

namespace gpm {

/// Starts in the middle, then always takes the place farthest from all those taken.
Indices max_min_order(const Points& places, const Progress& progress);

/// For each place, `neighbours` + 1 indices: -1 for each neighbour that it lacks, its nearest predecessors in
/// `order`, and itself.
std::vector<std::int32_t> predecessor_table(const Points& places, const Indices& order, Index neighbours,
                                            const Progress& progress);

}  // namespace gpm
