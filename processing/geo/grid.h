#pragma once

#include "geo/metric_crs.h"

namespace potential {

/// A rectangle of cells.
struct Window {
    int left = 0;
    int top = 0;
    int columns = 0;
    int rows = 0;

    Index size() const { return static_cast<Index>(columns) * static_cast<Index>(rows); }
    int column_of(Index cell) const { return left + static_cast<int>(cell % static_cast<Index>(columns)); }
    int row_of(Index cell) const { return top + static_cast<int>(cell / static_cast<Index>(columns)); }
    Index cell_at(int column, int row) const {
        return static_cast<Index>(row - top) * static_cast<Index>(columns) + static_cast<Index>(column - left);
    }
};

/// Square cells, north up.
struct Grid {
    /// Also the side of the blocks in the rasters written.
    static constexpr int tile_side = 256;

    Crs crs;
    double west = 0;
    double north = 0;
    double pixel = 1;
    int columns = 0;
    int rows = 0;

    Window whole() const { return {0, 0, columns, rows}; }
    Coordinate centre(int column, int row) const {
        return {west + (column + 0.5) * pixel, north - (row + 0.5) * pixel};
    }
    /// Of a cell that is numbered row by row over the whole grid.
    Coordinate centre_of(Index cell) const { return centre(whole().column_of(cell), whole().row_of(cell)); }
    Coordinate coordinate(const Coordinate& position) const {
        return {west + position[0] * pixel, north - position[1] * pixel};
    }
    /// In cells from the north-west corner.
    Coordinate position(const Coordinate& at) const { return {(at[0] - west) / pixel, (north - at[1]) / pixel}; }
    std::array<double, 6> geotransform(const Window& window) const {
        return {west + window.left * pixel, pixel, 0, north - window.top * pixel, 0, -pixel};
    }
    Box bounds() const { return {west, north - rows * pixel, west + columns * pixel, north}; }
    /// The window, with each cell split into so many along a side.
    Grid split(const Window& window, int parts) const {
        return {crs,           west + window.left * pixel, north - window.top * pixel,
                pixel / parts, window.columns * parts,     window.rows * parts};
    }
    /// A cell's side, roughly, and the same wherever the grid lies.
    double nominal_metres() const { return pixel * crs.metres_per_unit; }
    /// A cell's width and height on the ground.
    std::array<double, 2> cell_metres(const MetricCrs& metric, int column, int row) const {
        return metric.step_lengths(centre(column, row), {pixel, 0}, {0, -pixel}, crs);
    }

    /// Its position among the tiles.
    Index tile_of(int column, int row) const {
        return Window{0, 0, (columns + tile_side - 1) / tile_side}.cell_at(column / tile_side, row / tile_side);
    }
    std::vector<Window> tiles() const {
        std::vector<Window> all;
        for (int top = 0; top < rows; top += tile_side) {
            for (int left = 0; left < columns; left += tile_side) {
                all.push_back({left, top, std::min(tile_side, columns - left), std::min(tile_side, rows - top)});
            }
        }
        return all;
    }
};

}  // namespace potential
