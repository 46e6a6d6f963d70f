// From a grid's cells to polygons, and back. Cells are numbered row by row over the whole grid.
#pragma once

#include "geo/region.h"

namespace potential {

Window window_around(const Grid& grid, const gpm::Indices& cells);

/// For each list of cells, the polygons that are exactly those.
std::vector<Shape> outlines_of(const Grid& grid, const std::vector<gpm::Indices>& lists, const Host& host);

struct CellShare {
    Index cell = 0;
    double share = 0;
};

/// How much of each cell lies in the polygon. A large polygon takes whole cells, by their centres.
std::vector<CellShare> cells_under(const Grid& grid, const Shape& polygon);

}  // namespace potential
