#include "geo/cell_sets.h"

namespace potential {
namespace {

/// The cells that the box touches.
Window window_over(const Grid& grid, const Box& box) {
    const auto [left, top] = grid.position({box.west, box.north});
    const auto [right, bottom] = grid.position({box.east, box.south});
    const auto within = [](double position, int size) {
        return static_cast<int>(std::clamp<double>(position, 0, size));
    };
    const int column = within(left, grid.columns);
    const int row = within(top, grid.rows);
    return {column, row, within(right + 1, grid.columns) - column, within(bottom + 1, grid.rows) - row};
}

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

std::vector<Shape> outlines_of(const Grid& grid, const std::vector<gpm::Indices>& lists, const Host& host) {
    constexpr Index cells_at_once = 2'000'000;
    std::vector<Shape> outlines;
    for (Index next = 0; next < lists.size();) {
        Json images;
        for (Index size = 0; next < lists.size() && size < cells_at_once; ++next) {
            const Window window = window_around(grid, lists[next]);
            std::vector<std::uint8_t> marks(window.size());
            for (const Index cell : lists[next])
                marks[window.cell_at(grid.whole().column_of(cell), grid.whole().row_of(cell))] = 1;
            images.push_back({{"marks", block_of(marks)},
                              {"columns", window.columns},
                              {"rows", window.rows},
                              {"transform", grid.geotransform(window)}});
            size += marks.size();
        }
        read_wkb(bytes_of(host.ask("outlines", {{"images", std::move(images)}})),
                 [&](Shape shape) { outlines.push_back(std::move(shape)); });
    }
    return outlines;
}

std::vector<CellShare> cells_under(const Grid& grid, const Shape& polygon) {
    const Window window = polygon.empty() ? Window() : window_over(grid, polygon.bounds());
    if (window.size() == 0) return {};
    // Cells are split until the polygon holds some thousands of parts, which gives its area to well under 1%.
    const double cells_across = std::sqrt(polygon.area()) / grid.pixel;
    const double affordable = std::sqrt(4e6 / static_cast<double>(window.size()));
    const int parts = static_cast<int>(std::max(1.0, std::min(std::ceil(60 / cells_across), affordable)));
    const Grid fine = grid.split(window, parts);
    const std::vector<std::uint8_t> inside = Region({polygon}).cells(fine, fine.whole());
    std::vector<int> counts(window.size());
    for (Index k = 0; k < inside.size(); ++k) {
        counts[window.cell_at(window.left + fine.whole().column_of(k) / parts,
                              window.top + fine.whole().row_of(k) / parts)] += inside[k];
    }
    std::vector<CellShare> shares;
    for (Index k = 0; k < counts.size(); ++k) {
        if (counts[k] > 0)
            shares.push_back({grid.whole().cell_at(window.column_of(k), window.row_of(k)),
                              static_cast<double>(counts[k]) / parts / parts});
    }
    return shares;
}

}  // namespace potential
