// The people of a raster of density, cell by cell.
#pragma once

#include "geo/cell_sets.h"
#include "gpm/catchments.h"
#include "input/area.h"
#include "input/raster_source.h"

namespace potential {

/// For each of the window's cells, from a raster of people per km². Nodata is nobody.
gpm::Values people_in(RasterSource& density, const MetricCrs& metric, const Grid& grid, const Window& window);

/// All who live in an area or within reach of some outlets. Its grid is the area's, grown, and coarser where the area's
/// is finer than the range needs.
class Population {
public:
    /// `outlets` are in the area's CRS. The range and the reach are in metres.
    Population(RasterSource& density, const MetricCrs& metric, const Area& area, const Coordinates& outlets,
               double range, double reach, const gpm::Progress& progress);

    const Grid& grid() const { return grid_; }
    /// One for each cell in which someone lives, as are the cells.
    const gpm::Residents& residents() const { return residents_; }
    const gpm::Indices& cells() const { return cells_; }
    /// The cells of the area in which someone lives.
    std::vector<CellShare> in_area() const;
    /// Those of the area who live in these parts of cells.
    gpm::Residents among(const std::vector<CellShare>& shares) const;

private:
    Grid grid_;
    gpm::Residents residents_;
    gpm::Indices cells_;  // Ascending.
    std::vector<std::uint8_t> inside_;
};

}  // namespace potential
