#include "geo/accumulation_grid.h"

namespace potential {

AccumulationGrid::AccumulationGrid(const Grid& grid, Index margin)
    : weights(static_cast<Index>(grid.columns) + 2 * margin, static_cast<Index>(grid.rows) + 2 * margin), grid_(grid) {
    grid_.west -= static_cast<double>(margin) * grid.pixel;
    grid_.north += static_cast<double>(margin) * grid.pixel;
    grid_.columns = static_cast<int>(weights.columns);
    grid_.rows = static_cast<int>(weights.rows);
}

void AccumulationGrid::add(const Shape& geometry, double weight) {
    if (geometry.kind == Shape::polygons && add_polygon(geometry, weight)) return;
    const std::vector<Coordinates> paths = geometry.paths();
    double length = 0;
    double vertices = 0;
    for (const Coordinates& path : paths) {
        vertices += static_cast<double>(path.size());
        for (Index k = 1; k < path.size(); ++k)
            length += std::hypot(path[k][0] - path[k - 1][0], path[k][1] - path[k - 1][1]);
    }
    for (const Coordinates& path : paths) {
        for (Index k = 0; k < path.size(); ++k) {
            if (length <= 0) add_point(path[k], weight / vertices);
            if (length > 0 && k > 0) add_segment(path[k - 1], path[k], weight / length);
        }
    }
}

void AccumulationGrid::add_point(const Coordinate& at, double weight) {
    const auto [column, row] = grid_.position(at);
    if (column >= 0 && row >= 0 && column < grid_.columns && row < grid_.rows)
        weights.at(static_cast<Index>(column), static_cast<Index>(row)) += weight;
}

void AccumulationGrid::add_segment(const Coordinate& from, const Coordinate& to, double per_length) {
    const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
    const auto pieces = static_cast<int>(std::min(std::ceil(8 * length / grid_.pixel), 1e7));
    for (int k = 0; k < pieces; ++k) {
        const double along = (k + 0.5) / pieces;
        add_point({std::lerp(from[0], to[0], along), std::lerp(from[1], to[1], along)}, per_length * length / pieces);
    }
}

/// Spreads the weight evenly over finer cells that nest in the grid's. False if the polygon holds none of them.
bool AccumulationGrid::add_polygon(const Shape& polygon, double weight) {
    const Box box = polygon.bounds();
    const auto [left, top] = grid_.position({box.west, box.north});
    const auto [right, bottom] = grid_.position({box.east, box.south});
    if (right < 0 || bottom < 0 || left > grid_.columns || top > grid_.rows) return true;
    const double split = std::clamp(std::ceil(60 / std::max(right - left, bottom - top)), 1.0, 4096.0);
    const Grid fine{grid_.crs, grid_.west, grid_.north, grid_.pixel / split};
    const auto within = [&](double cells, int most) { return std::clamp(cells, 0.0, static_cast<double>(most)); };
    const Window window{static_cast<int>(within(left, grid_.columns) * split),
                        static_cast<int>(within(top, grid_.rows) * split),
                        static_cast<int>((within(right, grid_.columns) - within(left, grid_.columns)) * split) + 2,
                        static_cast<int>((within(bottom, grid_.rows) - within(top, grid_.rows)) * split) + 2};
    const bool is_cut = left < 0 || top < 0 || right > grid_.columns || bottom > grid_.rows;

    const std::vector<std::uint8_t> inside = Region({polygon}).cells(fine, window);
    const double count = is_cut ? polygon.area() / (fine.pixel * fine.pixel)
                                : static_cast<double>(std::count(inside.begin(), inside.end(), 1));
    if (!(count > 0)) return false;
    for (Index cell = 0; cell < inside.size(); ++cell) {
        if (inside[cell] != 0) add_point(fine.centre(window.column_of(cell), window.row_of(cell)), weight / count);
    }
    return true;
}

}  // namespace potential
