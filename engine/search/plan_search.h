// The one search for plans. A few choices are tried in every combination. More are taken greedily, and the plan is then
// improved by dropping, adding and swapping steps, from several starts. The draft offers; the valuer decides.
#pragma once

#include "search/valuer.h"

namespace gpm {

struct Found {
    Selection plan;
    bool is_exhaustive = false;
};

/// Throws RulesConflict if it finds no plan that keeps the rules.
Found search_plan(const Choices& choices, const Valuer& valuer, const Progress& progress);

/// The plan's steps in the order in which a greedy search would take them. They must be all openings or all closures.
Selection in_greedy_order(const Choices& choices, const Selection& plan);

}  // namespace gpm
