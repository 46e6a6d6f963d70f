#pragma once

#include "gpm/core.h"

namespace gpm {

struct DistinctPlaces {
    Points places;
    Indices of;  ///< For each original place, its position in `places`.
};

DistinctPlaces distinct(const Points& places);

/// The diagonal of the places' bounding box, with sides along the compass on the globe.
double diagonal(const Points& places);

/// The places on a plane: as they are, or if geocentric, east and north of their centre.
Points flattened(const Points& places);

}  // namespace gpm
