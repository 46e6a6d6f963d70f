#include "input/population.h"

#include "input/street_reader.h"

namespace potential {
namespace {

constexpr double most_cells = 8e6;

Grid grown_grid(const MetricCrs& metric, const Grid& grid, const Coordinates& outlets, Resolution needed,
                double reach) {
    const auto [across, down] = grid.cell_metres(metric, grid.columns / 2, grid.rows / 2);
    const double cell = std::min(across, down);
    Box box = grid.bounds();
    if (!outlets.empty()) box.include(bounds_of(outlets).buffered(1.05 * reach / cell * grid.pixel));
    if (!box.is_finite())
        fail("The area to map lies outside the output CRS. Choose another CRS (TARGET_CRS), or a smaller area.");
    const double pixel =
        grid.pixel *
        std::max(std::floor(std::min(needed.range / cell, std::max(grid.columns, grid.rows) / 10.0) / needed.cells),
                 std::ceil(std::sqrt(box.area() / most_cells) / grid.pixel));
    const double west = grid.west - pixel * std::ceil((grid.west - box.west) / pixel);
    const double north = grid.north + pixel * std::ceil((box.north - grid.north) / pixel);
    return {grid.crs,
            west,
            north,
            pixel,
            static_cast<int>(std::ceil((box.east - west) / pixel)),
            static_cast<int>(std::ceil((north - box.south) / pixel))};
}

void check_raster_cover(const Area& area, RasterSource& density, const gpm::Streets* streets, const MetricCrs& metric,
                        Run& run) {
    const Coordinates probes = area.probes();
    const gpm::Values people = density.at(probes, area.grid().crs, 0);
    Coordinates inhabited;
    for (Index k = 0; k < probes.size(); ++k) {
        if (people[k] > 0) inhabited.push_back(probes[k]);
    }
    if (streets != nullptr) check_cover(*streets, metric.places(inhabited, area.grid().crs), run);
    const Index beyond = static_cast<Index>(std::count_if(people.begin(), people.end(), std::not_fn(gpm::known))) -
                         density.empty_cells_at(probes, area.grid().crs);
    if (area.mask() && 50 * beyond > probes.size())
        run.warn("About {} of the trading area lies beyond the raster \"{}\". Nobody is taken to live there.",
                 percent(static_cast<double>(beyond) / static_cast<double>(probes.size())), density.name());
}

/// Most published grids hold people per cell, and few say so.
void check_unit(const PeopleRaster& raster, const Population& population, Index outlets, Run& run) {
    constexpr double fewest_per_outlet = 100;
    const double cells_per_km2 = 1e6 / raster.source().cell_size() / raster.source().cell_size();
    const double people = population.all().total();
    if (raster.states_unit() || cells_per_km2 < 4 || people >= fewest_per_outlet * static_cast<double>(outlets)) return;
    run.warn(
        "The raster \"{}\" is read as people per km², which gives only {} people for {} outlets. If it holds people "
        "per "
        "cell, multiply it by the cells in a km², about {}, with the raster calculator.",
        raster.source().name(), people, outlets, cells_per_km2);
}

}  // namespace

Population::Population(const PeopleRaster& raster, const MetricCrs& metric, const Area& area, const Shape& shape,
                       const Coordinates& outlets, Resolution needed, double reach, const gpm::Progress& progress)
    : Population(raster, metric, grown_grid(metric, area.grid(), outlets, needed, reach), shape, progress) {}

Population::Population(const PeopleRaster& raster, const MetricCrs& metric, Grid grid, const Shape& shape,
                       const gpm::Progress& progress)
    : raster_(raster), grid_(std::move(grid)) {
    gpm::Values people(grid_.whole().size());
    const std::vector<Window> tiles = grid_.tiles();
    for (Index t = 0; t < tiles.size(); ++t) {
        const gpm::Values found =
            raster.in_cells(grid_, tiles[t], row_areas_.emplace_back(raster.row_areas(grid_, tiles[t])));
        for (Index k = 0; k < found.size(); ++k)
            people[grid_.whole().cell_at(tiles[t].column_of(k), tiles[t].row_of(k))] = found[k];
        progress.report(static_cast<double>(t + 1) / static_cast<double>(tiles.size()));
    }
    Coordinates centres;
    for (Index cell = 0; cell < people.size(); ++cell) {
        if (people[cell] == 0) continue;
        centres.push_back(grid_.centre_of(cell));
        all_.cells.push_back(cell);
        all_.people.push_back(people[cell]);
    }
    all_.places = metric.places(centres, grid_.crs);
    in_area_ = within(shape);
    if (in_area_.cells.empty())
        fail("Nobody lives in the area, by the raster \"{}\". Check that it covers the outlets, and its CRS.",
             raster.source().name());
}

void Population::end_market_at_area() {
    all_.beyond = list_of(all_.cells, [&](Index cell) { return !std::ranges::binary_search(in_area_.cells, cell); });
}

Inhabitants Population::within(const Shape& polygon) const {
    const auto position = [&](int column, int row) {
        const Index cell = grid_.whole().cell_at(column, row);
        return static_cast<Index>(std::lower_bound(all_.cells.begin(), all_.cells.end(), cell) - all_.cells.begin());
    };
    std::vector<std::pair<Index, double>> found;  // Positions in `all_`, and people.
    gpm::Indices cut_cells;
    std::vector<Outline> pieces;
    gpm::Values areas;
    for_each_piece(
        outline_on(grid_, polygon), grid_.whole(), [&](const Window& cells, double share, const Outline& piece) {
            for (int row = cells.top; row < cells.top + cells.rows; ++row) {
                for (Index k = position(cells.left, row), end = position(cells.left + cells.columns, row); k < end;
                     ++k) {
                    found.emplace_back(k, all_.people[k]);
                    if (share == 1) continue;
                    cut_cells.push_back(found.size() - 1);
                    pieces.push_back(piece);
                    areas.push_back(
                        share * row_areas_[grid_.tile_of(cells.left, row)][static_cast<Index>(row % Grid::tile_side)]);
                }
            }
        });
    const gpm::Values people = raster_.in_pieces(grid_, std::move(pieces), areas);
    for (Index k = 0; k < cut_cells.size(); ++k) found[cut_cells[k]].second = people[k];
    std::sort(found.begin(), found.end());
    Inhabitants some;
    for (const auto& [k, count] : found) {
        if (count == 0) continue;
        some.cells.push_back(all_.cells[k]);
        some.places.push_back(all_.places[k]);
        some.people.push_back(count);
    }
    return some;
}

void declare_demand(Declarations& declare) {
    declare.raster({"DEMAND", "People per km²",
                    "A raster of where people live. \"Density from features\" makes one from census areas or "
                    "addresses. People per cell or per hectare will do too, if the band's unit says so."});
}

void check_people(const Area& area, const PeopleRaster& raster, const Population& population, Index outlets,
                  const gpm::Streets* streets, const MetricCrs& metric, Run& run) {
    check_raster_cover(area, raster.source(), streets, metric, run);
    check_unit(raster, population, outlets, run);
}

}  // namespace potential
