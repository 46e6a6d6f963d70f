#pragma once

#include <list>

#include "geo/pieces.h"
#include "gpm/smoothing.h"
#include "host/run.h"
#include "input/codes.h"

namespace potential {

/// Band 1 of a raster, read in windows, so that its size does not matter.
class RasterSource {
public:
    RasterSource(RasterInput input, const MetricCrs& metric, bool nodata_as_zero, Run& run);

    const std::string& name() const { return input_.name; }
    /// The value of the cell that holds each place; unknown on nodata and outside. With a bandwidth in metres, the
    /// valid cells are first smoothed by a Gaussian kernel.
    gpm::Values at(const Coordinates& coordinates, const Crs& crs, double bandwidth);
    /// What the band says of itself. Either may be empty.
    const std::string& unit() const { return unit_; }
    const std::string& title() const { return title_; }
    /// In cells from the raster's first corner.
    Coordinates positions(const Coordinates& coordinates, const Crs& crs) const;
    /// Gives the value of each valid cell under an outline of such positions, and the share of it that is covered.
    void for_each_cell(Outline outline, const std::function<void(double value, double share)>& take);
    /// How many of the places lie inside the raster, on nodata.
    Index empty_cells_at(const Coordinates& coordinates, const Crs& crs);
    /// Points along its rim, in the metric CRS. Those that cannot be put there are unknown.
    Coordinates rim() const;
    /// The shorter side of a cell, in metres.
    double cell_size() const;
    /// Whether smoothing by this much would change the raster noticeably.
    bool resolves(double bandwidth) const { return bandwidth > 0.45 * cell_size(); }
    /// A very large raster is judged by a sample of its blocks.
    bool never_negative();

private:
    /// A kernel many cells wide is applied to the sums of groups of cells, an eighth of its SD or less across.
    struct Level {
        double bandwidth = 0;
        std::int64_t across = 1;
        std::int64_t down = 1;
    };
    struct Block {
        double bandwidth;
        std::int64_t column;
        std::int64_t row;
        gpm::Image image;
    };

    Coordinates to_cells(const Coordinates& coordinates, const Crs& crs) const;
    gpm::Values sample(const Coordinates& cells, const Level& level);
    const gpm::Image& block(const Level& level, std::int64_t column, std::int64_t row);
    gpm::Image smoothed_block(const Level& level, std::int64_t column, std::int64_t row);
    /// Unscaled. Unknown for declared nodata, and beyond the raster's edges.
    gpm::Image stored(std::int64_t left, std::int64_t top, Index columns, Index rows);
    /// The columns and rows of all the blocks, or of about a thousand.
    std::vector<std::array<std::int64_t, 2>> some_blocks() const;
    /// They are told by the whole raster, so that a value means the same in every window.
    void blank_codes(gpm::Values& cells);
    /// Unknown for nodata unless that is 0, and beyond the raster's edges.
    gpm::Image window(std::int64_t left, std::int64_t top, Index columns, Index rows);
    std::array<double, 2> cell_metres(double row) const;

    RasterInput input_;
    MetricCrs metric_;
    bool nodata_as_zero_;
    Run& run_;
    gpm::Progress progress_;
    std::string unit_;
    std::string title_;
    double scale_ = 1;
    double offset_ = 0;
    std::vector<gpm::Interval> more_nodata_;  // What the user has set in QGIS.
    std::int64_t columns_ = 0;
    std::int64_t rows_ = 0;
    std::array<double, 6> to_map_{};
    std::array<double, 6> to_cell_{};
    std::optional<CodeFinder> codes_;
    std::list<Block> recent_;
};

}  // namespace potential
