#include "geo/region.h"

namespace potential {
namespace {

/// Each side of the rings, from its southern end to its northern one.
template <class Visit>
void for_each_side(const Shape::Part& rings, const Visit& visit) {
    for (const Coordinates& ring : rings) {
        for (Index k = 0; k < ring.size(); ++k) {
            const Coordinate& from = ring[k == 0 ? ring.size() - 1 : k - 1];
            from[1] <= ring[k][1] ? visit(from, ring[k]) : visit(ring[k], from);
        }
    }
}

/// The first of the cells from `low` to `high` whose centre is not before this position.
int first_cell_from(double position, int low, int high) {
    return static_cast<int>(std::clamp<double>(std::ceil(position - 0.5), low, high));
}

}  // namespace

Region::Region(std::vector<Shape> polygons) {
    for (Shape& shape : polygons) {
        for (Shape::Part& rings : shape.parts) {
            const Box box = bounds_of(rings[0]);
            polygons_.push_back({std::move(rings), box});
            bounds_.include(box);
        }
    }
}

std::vector<std::uint8_t> Region::cells(const Grid& grid, const Window& window) const {
    std::vector<std::uint8_t> inside(window.size());
    const Box seen = grid.split(window, 1).bounds();
    for (const auto& [rings, box] : polygons_) {
        if (!box.meets(seen)) continue;
        // The row and the column at which a side crosses a line of centres.
        std::vector<std::pair<int, int>> crossings;
        for_each_side(rings, [&](const Coordinate& south, const Coordinate& north) {
            const auto [x0, y0] = grid.position(north);
            const auto [x1, y1] = grid.position(south);
            const int end = first_cell_from(y1, window.top, window.top + window.rows);
            for (int row = first_cell_from(y0, window.top, end); row < end; ++row) {
                const double x = x0 + (row + 0.5 - y0) * (x1 - x0) / (y1 - y0);
                crossings.emplace_back(
                    row, std::clamp<double>(std::floor(x + 0.5), window.left, window.left + window.columns));
            }
        });
        std::sort(crossings.begin(), crossings.end());
        for (Index k = 0; k + 1 < crossings.size(); k += 2) {
            const auto [row, column] = crossings[k];
            std::fill_n(inside.data() + window.cell_at(column, row), crossings[k + 1].second - column, 1);
        }
    }
    return inside;
}

std::vector<std::uint8_t> Region::contains(const Coordinates& coordinates) const {
    std::vector<std::pair<double, Index>> northwards;
    for (Index i = 0; i < coordinates.size(); ++i) {
        if (bounds_.contains(coordinates[i])) northwards.emplace_back(coordinates[i][1], i);
    }
    std::sort(northwards.begin(), northwards.end());
    const auto for_each_between = [&](double south, double north, const auto& visit) {
        auto next = std::lower_bound(northwards.begin(), northwards.end(), std::pair(south, Index{0}));
        for (; next != northwards.end() && next->first <= north; ++next) visit(next->second);
    };
    std::vector<std::uint8_t> inside(coordinates.size());
    std::vector<std::uint8_t> odd(coordinates.size());
    for (const Polygon& polygon : polygons_) {
        for_each_side(polygon.rings, [&](const Coordinate& a, const Coordinate& b) {
            for_each_between(a[1], b[1], [&](Index i) {
                const auto [x, y] = coordinates[i];
                const double cross_product = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
                if (cross_product == 0 && x >= std::min(a[0], b[0]) && x <= std::max(a[0], b[0])) inside[i] = 1;
                if (cross_product > 0 && y < b[1]) odd[i] ^= 1U;
            });
        });
        for_each_between(polygon.box.south, polygon.box.north, [&](Index i) { inside[i] |= std::exchange(odd[i], 0); });
    }
    return inside;
}

}  // namespace potential
