#pragma once

#include "geo/cell_sets.h"
#include "output/ramps.h"
#include "report/backdrop.h"

namespace potential {

/// Maps of values at some of a grid's cells, as inline SVG, with the outlets on top.
class CellMap {
public:
    /// How the user's own outlets are shown.
    enum Own { dotted, numbered };
    /// There is at least one cell. The outlets are in the grid's CRS.
    CellMap(const MetricCrs& metric, const Grid& grid, gpm::Indices cells, const Coordinates& outlets,
            const std::vector<bool>& own, Own look = dotted);

    /// A value for each of the cells.
    void add_to(Page& page, const std::string& caption, const gpm::Values& values, Ramp ramp, double centre = 0) const;

private:
    std::string picture(const gpm::Values& values, const ColourScale& scale) const;

    const Host& host_;
    Window whole_;
    gpm::Indices cells_;
    Window window_;
    double scale_;  // Pixels per cell.
    double metres_per_pixel_;
    double height_;
    Backdrop backdrop_;
    std::string dots_;
};

}  // namespace potential
