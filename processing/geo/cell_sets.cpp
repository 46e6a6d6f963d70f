#include "geo/cell_sets.h"

namespace potential {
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

}  // namespace potential
