// From a grid's cells to polygons. Cells are numbered row by row over the whole grid.
#pragma once

#include "geo/region.h"

namespace potential {

Window window_around(const Grid& grid, const gpm::Indices& cells);

/// The polygons that are exactly these cells.
Shape outline_of(const Grid& grid, const gpm::Indices& cells);

}  // namespace potential
