#include "steps/share_maps.h"

#include <unordered_map>

#include "output/raster_writer.h"

namespace potential {
namespace {

gpm::Purchases purchases_at(const gpm::Catchments& catchments, const Coordinates& centres, const Grid& grid,
                            const MetricCrs& metric) {
    return catchments.purchases({metric.places(centres, grid.crs), gpm::Values(centres.size())});
}

/// The lattice's lines before and after a row or a column, each with its weight. The last of the grid is one of them.
std::array<std::pair<int, double>, 2> lines_around(int line, int step, int lines) {
    const int before = line - line % step;
    const int after = std::min(before + step, lines - 1);
    const double share = after == before ? 0 : static_cast<double>(line - before) / (after - before);
    return {{{before, 1 - share}, {after, share}}};
}

gpm::Purchases interpolated(const gpm::Catchments& catchments, const Tile& tile, int step, const Grid& grid,
                            const MetricCrs& metric) {
    const auto for_corners = [&](const auto& use) {
        for (Index k = 0; k < tile.cells.size(); ++k) {
            for (const auto& [row, down] : lines_around(tile.window.row_of(tile.cells[k]), step, grid.rows)) {
                for (const auto& [column, across] :
                     lines_around(tile.window.column_of(tile.cells[k]), step, grid.columns))
                    use(k, grid.whole().cell_at(column, row), down * across);
            }
        }
    };
    std::unordered_map<Index, Index> nodes;
    Coordinates centres;
    for_corners([&](Index, Index cell, double) {
        if (nodes.try_emplace(cell, centres.size()).second) centres.push_back(grid.centre_of(cell));
    });
    const gpm::Purchases at_nodes = purchases_at(catchments, centres, grid, metric);
    gpm::Purchases bought{gpm::Values(tile.cells.size()), gpm::Values(tile.cells.size())};
    for_corners([&](Index k, Index cell, double weight) {
        const Index node = nodes.at(cell);
        bought.per_head[k] += weight * at_nodes.per_head[node];
        bought.own_per_head[k] += weight * at_nodes.own_per_head[node];
    });
    return bought;
}

}  // namespace

void write_share_maps(const gpm::Catchments& catchments, const PeopleRaster& raster, const ShownCatchments& market,
                      const Area& area, int step, const gpm::Progress& progress, Run& run) {
    const MetricCrs& metric = market.metric;
    const Grid& grid = area.grid();
    std::optional<RasterWriter> shares;
    std::optional<RasterWriter> per_head;
    if (run.outputs.wants("OUTPUT_SHARE")) shares.emplace("OUTPUT_SHARE", grid, Ramp::share, run);
    if (run.outputs.wants("OUTPUT_PER_HEAD")) per_head.emplace("OUTPUT_PER_HEAD", grid, Ramp::diverging, run);
    const std::vector<Window> windows = shares || per_head ? grid.tiles() : std::vector<Window>();
    for (Index w = 0; w < windows.size(); ++w) {
        const gpm::Values people = raster.in_cells(grid, windows[w], raster.row_areas(grid, windows[w]));
        const Tile whole = area.tile(windows[w]);
        Tile tile{windows[w]};
        for (Index k = 0; k < whole.cells.size(); ++k) {
            if (people[whole.cells[k]] == 0) continue;
            tile.cells.push_back(whole.cells[k]);
            tile.centres.push_back(whole.centres[k]);
        }
        gpm::Purchases bought = step > 1 ? interpolated(catchments, tile, step, grid, metric)
                                         : purchases_at(catchments, tile.centres, grid, metric);
        for (Index k = 0; k < tile.cells.size(); ++k) bought.own_per_head[k] /= bought.per_head[k];
        if (shares) shares->write(tile, bought.own_per_head);
        if (per_head) per_head->write(tile, bought.per_head);
        progress.report(static_cast<double>(w + 1) / static_cast<double>(windows.size()));
    }
    if (shares) shares->finish(phrase("share of {}", run.unit));
    if (per_head) per_head->finish(phrase("{} a head", run.unit), market.now.area.per_head());
}

}  // namespace potential
