#pragma once

#include "geo/region.h"
#include "input/rows.h"

namespace potential {

/// Rasters that are written tile by tile.
inline constexpr double max_streamed_cells = 2e9;
/// Work that holds every cell in memory.
inline constexpr double max_held_cells = 2.5e7;

/// Declares MASK, EXTENT, PIXEL_SIZE and TARGET_CRS.
void declare_area(Declarations& declare);

/// The cells of a window that lie in the mask.
struct Tile {
    Window window;
    gpm::Indices cells;  ///< Row by row within the window.
    Coordinates centres;
};

/// The trading area: a grid, and the mask if there is one.
class Area {
public:
    struct Defaults {
        Coordinates data;   ///< In the metric CRS. Without a mask or an extent, the grid covers these.
        double margin = 0;  ///< In metres, around the data; at least a twentieth of their extent is kept.
        double max_cells = max_streamed_cells;
        /// In metres. The default pixel is no larger, unless that gives over 16 times the cells.
        double largest_pixel = gpm::infinity;
        const Rows* zones = nullptr;  ///< Without a mask or an extent, the grid covers those near the data too.
    };

    explicit Area(Grid grid) : grid_(std::move(grid)) {}
    Area(const MetricCrs& metric, const Defaults& defaults, Run& run);

    const Grid& grid() const { return grid_; }
    const std::optional<Region>& mask() const { return mask_; }
    /// Whether the user gave a mask or an extent.
    bool is_chosen() const { return chosen_; }
    /// The area as a polygon, and then the part of each of these that lies in it. None of them crosses itself.
    std::vector<Shape> with_parts_of(const std::vector<Shape>& polygons, const Host& host) const;
    Tile tile(const Window& window) const;
    /// Up to about 2,500 points, spread evenly over the area.
    Coordinates probes() const;
    /// Whether each of these coordinates, in the grid's CRS, is in the mask and the extent.
    std::vector<std::uint8_t> contains(const Coordinates& coordinates) const;

private:
    Grid grid_;
    Box box_;  // The grid's, unless an extent ends within its last cells.
    std::vector<std::string> mask_wkb_;
    std::optional<Region> mask_;
    bool chosen_ = false;
};

}  // namespace potential
