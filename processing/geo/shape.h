// Flat geometries, and the well-known binary (WKB) in which they pass to and from the host.
#pragma once

#include <functional>

#include "host/crs.h"

namespace potential {

struct Shape {
    enum Kind { nothing, points, lines, polygons, mixed };
    /// A point or a line is one path. A polygon is its outer ring, and then its holes.
    using Part = std::vector<Coordinates>;

    Kind kind = nothing;
    std::vector<Part> parts;

    /// Nothing if it is not located.
    static Shape point(const Coordinate& at) { return located(at) ? Shape{points, {Part{Coordinates{at}}}} : Shape(); }
    static Shape line(Coordinates path) { return {lines, {Part{std::move(path)}}}; }
    static Shape polygon(Coordinates ring) { return {polygons, {Part{std::move(ring)}}}; }

    bool empty() const { return parts.empty(); }
    /// The vertices of each point, line or ring.
    std::vector<Coordinates> paths() const;
    Box bounds() const;
    /// Of polygons that do not cross themselves.
    double area() const;
};

/// Of geometries that follow each other, in two dimensions, without curves, and in this machine's byte order.
void read_wkb(std::string_view bytes, const std::function<void(Shape)>& take);
/// Of lines or polygons. Unless `as_multiple` is set, there must be one part.
std::string wkb_of(const Shape& shape, bool as_multiple);

}  // namespace potential
