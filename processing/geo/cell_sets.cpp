#include "geo/cell_sets.h"

#include <span>
#include <utility>

namespace potential {
namespace {

/// Follows the cells' sides, with the cells on its right. Cells that share only a corner are not joined there, and no
/// ring touches itself, so the polygons are valid. (GDAL's Polygonize is ten times slower for many small images.)
class Tracer {
public:
    Tracer(const Grid& grid, const gpm::Indices& cells) : grid_(grid), window_(window_around(grid, cells)) {
        window_ = {window_.left - 1, window_.top - 1, window_.columns + 2, window_.rows + 2};
        const auto row = static_cast<Index>(window_.columns);
        // The backward steps wrap round.
        steps_ = {1, row, 0 - Index{1}, 0 - row};
        corners_ = {1, row + 1, row, 0};
        states_.resize(window_.size());
        in_path_.resize(window_.size());
        for (const Index cell : cells)
            states_[window_.cell_at(grid.whole().column_of(cell), grid.whole().row_of(cell))] = marked;
    }

    Shape shape() {
        Shape found{Shape::polygons};
        for (Index first = 0; first < states_.size(); ++first) {
            if (states_[first] != marked) continue;
            Shape::Part& polygon = found.parts.emplace_back(1);
            for (const Index cell : joined_to(first)) {
                if (states_[cell + steps_[3]] == outside && states_[cell] != traced) trace(cell, polygon);
            }
        }
        return found;
    }

private:
    /// A cell is traced once its top side is in a ring.
    enum State : std::uint8_t { outside, marked, joined, traced };

    gpm::Indices joined_to(Index first) {
        gpm::Indices cells{first};
        states_[first] = joined;
        for (Index k = 0; k < cells.size(); ++k) {
            for (const Index step : steps_) {
                if (states_[cells[k] + step] == marked) states_[cells.emplace_back(cells[k] + step)] = joined;
            }
        }
        return cells;
    }

    /// From a cell's top side. Sides are numbered by the direction in which they are followed: east, south, west,
    /// north.
    void trace(Index first, Shape::Part& polygon) {
        gpm::Indices path;
        Index cell = first;
        Index side = 0;
        do {
            if (side == 0) states_[cell] = traced;
            const Index corner = cell + corners_.at(side);
            const Index ahead = cell + steps_.at(side);
            const Index left = (side + 3) % 4;
            if (states_[ahead] == outside) {
                side = (side + 1) % 4;
            } else if (states_[ahead + steps_.at(left)] != outside) {
                std::tie(cell, side) = std::pair(ahead + steps_.at(left), left);
            } else {
                cell = ahead;
                continue;
            }
            if (in_path_[corner]) cut_ring(path, std::find(path.rbegin(), path.rend(), corner).base() - 1, polygon);
            path.push_back(corner);
            in_path_[corner] = true;
        } while (cell != first || side != 0);
        cut_ring(path, path.begin(), polygon);
    }

    /// Takes the end of the path as the polygon's outer ring if it runs clockwise, and otherwise as a hole.
    void cut_ring(gpm::Indices& path, gpm::Indices::iterator from, Shape::Part& polygon) {
        Coordinates ring;
        std::int64_t area = 0;
        Index previous = path.back();
        for (const Index corner : std::span(from, path.end())) {
            const int column = window_.column_of(corner);
            const int row = window_.row_of(corner);
            area += std::int64_t{column} * (row - window_.row_of(std::exchange(previous, corner)));
            ring.push_back({grid_.west + column * grid_.pixel, grid_.north - row * grid_.pixel});
            in_path_[corner] = false;
        }
        ring.push_back(ring[0]);
        path.erase(from, path.end());
        (area > 0 ? polygon[0] : polygon.emplace_back()) = std::move(ring);
    }

    const Grid& grid_;
    Window window_;                   // With a rim of empty cells.
    std::array<Index, 4> steps_{};    // To the next cell along each side.
    std::array<Index, 4> corners_{};  // To the cell at whose top left corner each side ends.
    std::vector<State> states_;
    std::vector<bool> in_path_;  // For each cell's top left corner.
};

}  // namespace

Window window_around(const Grid& grid, const gpm::Indices& cells) {
    if (cells.empty()) return {};
    Box box;
    for (const Index cell : cells) {
        const double column = grid.whole().column_of(cell);
        const double row = grid.whole().row_of(cell);
        box.include({column, row, column + 1, row + 1});
    }
    return {static_cast<int>(box.west), static_cast<int>(box.south), static_cast<int>(box.width()),
            static_cast<int>(box.height())};
}

Shape outline_of(const Grid& grid, const gpm::Indices& cells) {
    return cells.empty() ? Shape() : Tracer(grid, cells).shape();
}

}  // namespace potential
