// The people of a raster, on a grid.
#pragma once

#include <numeric>

#include "gpm/catchments.h"
#include "input/area.h"
#include "input/people_raster.h"

namespace potential {

/// The people of some polygon, at the centres of the cells that they live in.
struct Inhabitants : gpm::Residents {
    gpm::Indices cells;  ///< Ascending, and numbered row by row over the whole grid.

    double total() const { return std::accumulate(people.begin(), people.end(), 0.0); }
};

/// Finer cells change no catchment noticeably: so many to the range, or to a tenth of the area's side if that is less.
struct Resolution {
    double range = 0;  ///< In metres.
    double cells = 0;
};

/// All who live in an area or within reach of some outlets. Its grid is the area's, grown, and coarser where the area's
/// is finer than is needed.
class Population {
public:
    /// `shape` is the area's, and the outlets are in its CRS. The reach is in metres.
    Population(const PeopleRaster& raster, const MetricCrs& metric, const Area& area, const Shape& shape,
               const Coordinates& outlets, Resolution needed, double reach, const gpm::Progress& progress);

    /// Those of the area alone, on its own grid.
    Population(const PeopleRaster& raster, const MetricCrs& metric, const Area& area, const gpm::Progress& progress)
        : Population(raster, metric, area.grid(), area.with_parts_of({}, metric.host())[0], progress) {}

    const Grid& grid() const { return grid_; }
    const Inhabitants& all() const { return all_; }
    const Inhabitants& in_area() const { return in_area_; }
    /// Marks those outside the area as beyond the market's edge.
    void end_market_at_area();
    /// The polygon must lie in the area, and not cross itself.
    Inhabitants within(const Shape& polygon) const;

private:
    Population(const PeopleRaster& raster, const MetricCrs& metric, Grid grid, const Shape& shape,
               const gpm::Progress& progress);

    const PeopleRaster& raster_;
    Grid grid_;
    std::vector<gpm::Values> row_areas_;  // For each tile.
    Inhabitants all_;
    Inhabitants in_area_;
};

void declare_demand(Declarations& declare);
/// Warns where the raster, or the streets, leave out part of the area, and if its unit seems wrong for so many outlets.
void check_people(const Area& area, const PeopleRaster& raster, const Population& population, Index outlets,
                  const gpm::Streets* streets, const MetricCrs& metric, Run& run);

}  // namespace potential
