#include "geo/pieces.h"

namespace potential {
namespace {

/// In cells. Less than this is left by rounding, where a side runs along a line of the grid.
constexpr double sliver = 1e-7;

double signed_area(std::span<const Coordinate> path) {
    double twice = 0;
    for (Index k = 2; k < path.size(); ++k) {
        twice += (path[k - 1][0] - path[0][0]) * (path[k][1] - path[0][1]) -
                 (path[k - 1][1] - path[0][1]) * (path[k][0] - path[0][0]);
    }
    return twice / 2;
}

/// The part beyond a line of the grid, or with a `side` of -1, before it.
Outline part_of(const Outline& outline, Index axis, int line, double side) {
    Outline part;
    for (Index k = 0; k < outline.size(); ++k) {
        const Coordinate& from = outline[k == 0 ? outline.size() - 1 : k - 1];
        const Coordinate& to = outline[k];
        const bool is_kept = side * (to.at(axis) - line) >= 0;
        if (is_kept != (side * (from.at(axis) - line) >= 0)) {
            const double along = (line - from.at(axis)) / (to.at(axis) - from.at(axis));
            part.push_back({from[0] + along * (to[0] - from[0]), from[1] + along * (to[1] - from[1])});
            part.back().at(axis) = line;
        }
        if (is_kept) part.push_back(to);
    }
    return part;
}

/// The outline lies within the window.
void halve(const Outline& outline, const Window& window, double least, const TakePiece& take) {
    const double area = area_of(outline);
    if (!(area > least)) return;
    if (area > static_cast<double>(window.size()) - sliver) return take(window, 1, outline);
    if (window.size() == 1) return take(window, area, outline);
    const bool is_wide = window.columns >= window.rows;
    const Window first{window.left, window.top, is_wide ? window.columns / 2 : window.columns,
                       is_wide ? window.rows : window.rows / 2};
    const int line = is_wide ? first.left + first.columns : first.top + first.rows;
    const Window second = is_wide ? Window{line, window.top, window.columns - first.columns, window.rows}
                                  : Window{window.left, line, window.columns, window.rows - first.rows};
    halve(part_of(outline, is_wide ? 0 : 1, line, -1), first, least, take);
    halve(part_of(outline, is_wide ? 0 : 1, line, 1), second, least, take);
}

}  // namespace

Outline outline_on(const Grid& grid, const Shape& polygon) {
    Outline outline;
    for (const Shape::Part& rings : polygon.parts) {
        for (Index k = 0; k < rings.size(); ++k) {
            Coordinates ring = rings[k];
            for (Coordinate& at : ring) at = grid.position(at);
            if ((signed_area(ring) > 0) != (k == 0)) std::reverse(ring.begin(), ring.end());
            outline.insert(outline.end(), ring.begin(), ring.end());
            outline.push_back(Coordinate(outline.front()));
        }
    }
    return outline;
}

double area_of(const Outline& outline) {
    return std::abs(signed_area({outline.data(), outline.size()}));
}

void for_each_piece(const Outline& outline, const Window& within, const TakePiece& take) {
    if (!std::all_of(outline.begin(), outline.end(), located)) return;
    Box box;
    for (const auto& [x, y] : outline) box.include({x, y, x, y});
    const auto line = [](double position, int first, int count) {
        return static_cast<int>(std::clamp<double>(position, first, first + count));
    };
    const int left = line(std::floor(box.west), within.left, within.columns);
    const int right = line(std::ceil(box.east), within.left, within.columns);
    const int top = line(std::floor(box.south), within.top, within.rows);
    const int bottom = line(std::ceil(box.north), within.top, within.rows);
    if (left >= right || top >= bottom) return;
    const Window window{left, top, right - left, bottom - top};
    const double least = sliver * std::min(area_of(outline), 1.0);
    if (box.west >= left && box.east <= right && box.south >= top && box.north <= bottom)
        return halve(outline, window, least, take);
    halve(part_of(part_of(part_of(part_of(outline, 0, left, 1), 0, right, -1), 1, top, 1), 1, bottom, -1), window,
          least, take);
}

}  // namespace potential
