#pragma once

#include "siting/candidates.h"
#include "siting/network.h"

namespace gpm {

/// The candidates of the best plan found, in the order in which they add most.
Indices search_plan(const Market::State& market, const Candidates& candidates, const PlanOptions& options,
                    double min_spacing, const Progress& progress);

}  // namespace gpm
