// Chooses `count` sites so as to maximise the sum, over the places, of the greatest benefit that any chosen site gives
// there. It adds greedily, then swaps one site for another while that helps (vertex substitution, with the bookkeeping
// of the fast interchange), and then starts again from random changes to the best so far.
#pragma once

#include <cstdint>

#include "gpm/core.h"

namespace gpm {

struct Benefit {
    std::uint32_t place = 0;
    float amount = 0;  ///< Above 0.
};
using Benefits = std::vector<Benefit>;

/// There is a list of benefits for each site. The sites come in greedy order, without any that adds nothing.
Indices locate_facilities(const std::vector<Benefits>& sites, Index places, Index count, const Progress& progress);

}  // namespace gpm
