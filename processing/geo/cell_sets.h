// From a grid's cells to polygons. Cells are numbered row by row over the whole grid.
#pragma once

#include "geo/region.h"

namespace potential {

Window window_around(const Grid& grid, const gpm::Indices& cells);

/// For each list of cells, the polygons that are exactly those.
std::vector<Shape> outlines_of(const Grid& grid, const std::vector<gpm::Indices>& lists, const Host& host);

}  // namespace potential
