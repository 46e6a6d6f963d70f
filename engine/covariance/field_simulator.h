// Unconditional simulation of the latent field:  w = L z,  where L L' is its correlation and z is standard normal.
//
// Beyond a few hundred places, L is Vecchia's approximation in max-min order: each value is drawn given its nearest
// predecessors alone. That suits a field without noise, whose near values screen off the far ones.
#pragma once

#include "covariance/solver.h"
#include "spatial/geometry.h"

namespace gpm {

class FieldSimulator {
public:
    /// Places that are equal share their values.
    FieldSimulator(const Points& places, const Progress& progress);

    Index distinct_places() const { return distinct_.places.size(); }
    /// From z, with a row per distinct place, to w, with a row per place. The noise share is not read.
    arma::mat field(CovarianceParameters covariance, arma::mat normals) const;

private:
    arma::mat sequential(const CovarianceParameters& covariance, arma::mat values) const;

    DistinctPlaces distinct_;
    Indices order_;  // Empty where the simulation is exact.
    std::vector<std::int32_t> predecessors_;
    Progress progress_;
};

}  // namespace gpm
