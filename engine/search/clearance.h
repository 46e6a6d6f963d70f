// The distances that a new outlet keeps: from the user's own, from anyone's, and from the area's edge.
#pragma once

#include "gpm/planning.h"
#include "search/candidates.h"
#include "siting/network.h"

namespace gpm {

struct Clearance {
    double min_spacing = 0;
    double edge_buffer = 0;
    Candidates usable;
    std::vector<Dropped> dropped;
    Notes notes;

    /// Outlets that may leave bar no site here. Throws RulesConflict for a site that must open and cannot.
    Clearance(const Market::State& market, const PlanRequest& request, const Predictor& predictor,
              const Progress& progress);
    /// Throws an Error that says why, if no site is usable.
    void require_sites() const;
};

}  // namespace gpm
