#pragma once

#include "geo/grid.h"
#include "geo/shape.h"

namespace potential {

/// The union of some polygons, which may overlap or be invalid. A place is in a polygon if a ray from it crosses the
/// polygon's rings an odd number of times.
class Region {
public:
    explicit Region(std::vector<Shape> polygons);

    const Box& bounds() const { return bounds_; }
    /// For each of the window's cells, whether its centre is inside.
    std::vector<std::uint8_t> cells(const Grid& grid, const Window& window) const;
    /// A place on the edge is inside.
    std::vector<std::uint8_t> contains(const Coordinates& coordinates) const;

private:
    struct Polygon {
        Shape::Part rings;
        Box box;
    };

    std::vector<Polygon> polygons_;
    Box bounds_;
};

}  // namespace potential
