#include "input/population.h"

namespace potential {
namespace {

/// Finer cells change no catchment noticeably, and each outlet's work grows with their square.
constexpr double cells_per_range = 20;
constexpr double most_cells = 8e6;

Grid grown_grid(const MetricCrs& metric, const Grid& grid, const Coordinates& outlets, double range, double reach) {
    const auto [across, down] = grid.cell_metres(metric, grid.columns / 2, grid.rows / 2);
    const double cell = std::min(across, down);
    Box box = grid.bounds();
    if (!outlets.empty()) box.include(bounds_of(outlets).buffered(1.05 * reach / cell * grid.pixel));
    if (!box.is_finite()) fail("The area to map lies outside the output CRS.");
    const double pixel =
        grid.pixel *
        std::max(std::floor(std::min(range / cells_per_range / cell, std::max(grid.columns, grid.rows) / 200.0)),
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

}  // namespace

gpm::Values people_in(RasterSource& density, const MetricCrs& metric, const Grid& grid, const Window& window) {
    const int middle = window.left + window.columns / 2;
    // A cell that holds several of the raster's is read at several points.
    const double ratio = grid.cell_metres(metric, middle, window.top + window.rows / 2)[1] / density.cell_size();
    const int parts = static_cast<int>(std::fmin(std::fmax(std::ceil(ratio - 0.01), 1), 12));
    gpm::Values people(window.size());
    for (int row = window.top; row < window.top + window.rows; ++row) {
        const Grid fine = grid.split({window.left, row, window.columns, 1}, parts);
        Coordinates points(fine.whole().size());
        for (Index k = 0; k < points.size(); ++k)
            points[k] = fine.centre(fine.whole().column_of(k), fine.whole().row_of(k));
        const gpm::Values values = density.at(points, grid.crs, 0);
        const auto [across, down] = grid.cell_metres(metric, middle, row);
        const double square_km = across * down / 1e6 / parts / parts;
        for (Index k = 0; k < values.size(); ++k) {
            if (values[k] < 0)
                fail(
                    "The raster \"{}\" must hold people per km², but has the value {}. If that means no data, set it "
                    "as the layer's nodata.",
                    density.name(), values[k]);
            if (gpm::known(values[k] * square_km))
                people[window.cell_at(window.left + fine.whole().column_of(k) / parts, row)] += values[k] * square_km;
        }
    }
    return people;
}

Population::Population(RasterSource& density, const MetricCrs& metric, const Area& area, const Coordinates& outlets,
                       double range, double reach, const gpm::Progress& progress)
    : grid_(grown_grid(metric, area.grid(), outlets, range, reach)) {
    gpm::Values people(grid_.whole().size());
    const std::vector<Window> tiles = grid_.tiles();
    for (Index t = 0; t < tiles.size(); ++t) {
        const gpm::Values found = people_in(density, metric, grid_, tiles[t]);
        for (Index k = 0; k < found.size(); ++k)
            people[grid_.whole().cell_at(tiles[t].column_of(k), tiles[t].row_of(k))] = found[k];
        progress.report(static_cast<double>(t + 1) / static_cast<double>(tiles.size()));
    }
    const std::vector<std::uint8_t> masked =
        area.mask() ? area.mask()->cells(grid_, grid_.whole()) : std::vector<std::uint8_t>(people.size(), 1);
    const Box box = area.grid().bounds();
    Coordinates centres;
    for (Index cell = 0; cell < people.size(); ++cell) {
        if (people[cell] == 0) continue;
        const Coordinate at = grid_.centre(grid_.whole().column_of(cell), grid_.whole().row_of(cell));
        centres.push_back(at);
        cells_.push_back(cell);
        residents_.people.push_back(people[cell]);
        inside_.push_back(box.contains(at) ? masked[cell] : 0);
    }
    residents_.places = metric.places(centres, grid_.crs);
    if (in_area().empty())
        fail("Nobody lives in the area, by the raster \"{}\". Check that it covers the outlets, and its CRS.",
             density.name());
}

std::vector<CellShare> Population::in_area() const {
    std::vector<CellShare> shares;
    for (Index k = 0; k < cells_.size(); ++k) {
        if (inside_[k] != 0) shares.push_back({cells_[k], 1});
    }
    return shares;
}

gpm::Residents Population::among(const std::vector<CellShare>& shares) const {
    gpm::Residents some;
    for (const auto& [cell, share] : shares) {
        const auto k = static_cast<Index>(std::lower_bound(cells_.begin(), cells_.end(), cell) - cells_.begin());
        if (k == cells_.size() || cells_[k] != cell || inside_[k] == 0) continue;
        some.places.push_back(residents_.places[k]);
        some.people.push_back(share * residents_.people[k]);
    }
    return some;
}

}  // namespace potential
