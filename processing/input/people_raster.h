// Counts people by area, from a raster's own cells. Nodata is nobody.
#pragma once

#include "input/raster_source.h"

namespace potential {

class PeopleRaster {
public:
    /// It holds people per km², unless its band's unit or title says otherwise.
    PeopleRaster(RasterSource& source, const MetricCrs& metric, Run& run);

    RasterSource& source() const { return source_; }
    bool states_unit() const { return states_unit_; }
    /// Of the cells in the middle of each of the window's rows, in km².
    gpm::Values row_areas(const Grid& grid, const Window& window) const;
    /// For each of the window's cells.
    gpm::Values in_cells(const Grid& grid, const Window& window, const gpm::Values& row_areas) const;
    /// For each of some pieces of the grid's cells. `areas` are theirs, in km².
    gpm::Values in_pieces(const Grid& grid, std::vector<Outline> pieces, const gpm::Values& areas) const;

private:
    /// The outline is on the raster's cells, and has this area on the ground.
    double count(const Outline& outline, double square_km) const;

    RasterSource& source_;
    const MetricCrs& metric_;
    bool states_unit_ = false;
    double unit_area_ = 1;  // In km². It is 0 for people per cell.
};

}  // namespace potential
