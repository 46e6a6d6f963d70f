#pragma once

#include "geo/region.h"
#include "gpm/smoothing.h"

namespace potential {

/// A grid with a margin, onto which features' weights are laid before smoothing.
class AccumulationGrid {
public:
    gpm::Image weights;

    AccumulationGrid(const Grid& grid, Index margin);

    const Grid& grid() const { return grid_; }
    /// Spreads the weight evenly over the geometry. A polygon must not cross itself.
    void add(const Shape& geometry, double weight);

private:
    void add_point(const Coordinate& at, double weight);
    void add_segment(const Coordinate& from, const Coordinate& to, double per_length);
    bool add_polygon(const Shape& polygon, double weight);

    Grid grid_;
};

}  // namespace potential
