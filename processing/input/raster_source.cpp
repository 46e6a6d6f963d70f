#include "input/raster_source.h"

#include <map>
#include <utility>

namespace potential {
namespace {

constexpr std::int64_t block_side = 256;
constexpr Index blocks_kept = 48;

double as_real(std::int64_t value) {
    return static_cast<double>(value);
}

/// Bilinear, between the centres of the image's cells.
double interpolated(const gpm::Image& image, double x, double y) {
    const auto column = static_cast<Index>(x);
    const auto row = static_cast<Index>(y);
    const auto along = [&](Index r) {
        return std::lerp(image.at(column, r), image.at(column + 1, r), x - std::floor(x));
    };
    return std::lerp(along(row), along(row + 1), y - std::floor(y));
}

/// Of an affine transform in GDAL's order. Not finite if there is none.
std::array<double, 6> inverted(const std::array<double, 6>& t) {
    const double determinant = t[1] * t[5] - t[2] * t[4];
    const std::array<double, 4> m{t[5] / determinant, -t[2] / determinant, -t[4] / determinant, t[1] / determinant};
    return {-m[0] * t[0] - m[1] * t[3], m[0], m[1], -m[2] * t[0] - m[3] * t[3], m[2], m[3]};
}

}  // namespace

RasterSource::RasterSource(RasterInput input, const MetricCrs& metric, bool nodata_as_zero, Run& run)
    : input_(std::move(input)),
      metric_(metric),
      nodata_as_zero_(nodata_as_zero),
      run_(run),
      progress_(run.progress.silent()) {
    const Json raster = run.host.ask("open_raster", {{"raster", input_.number}});
    if (!raster.at("transform").is_null()) to_map_ = raster["transform"];
    to_cell_ = inverted(to_map_);
    if (!std::isfinite(to_cell_[0] + to_cell_[3]))
        fail("The raster \"{}\" is not georeferenced. Georeference or warp it first.", name());
    columns_ = raster.at("columns");
    rows_ = raster.at("rows");
    unit_ = raster.at("unit");
    title_ = raster.at("title");
    scale_ = raster.at("scale");
    offset_ = raster.at("offset");
    for (const auto& [low, high] : items_of<std::array<double, 2>>(raster.at("more_nodata")))
        more_nodata_.push_back({low, high});
}

gpm::Image RasterSource::stored(std::int64_t left, std::int64_t top, Index columns, Index rows) {
    progress_.check();
    gpm::Image image(columns, rows);
    std::fill(image.cells.begin(), image.cells.end(), gpm::unknown);
    const auto x = static_cast<int>(std::clamp<std::int64_t>(left, 0, columns_));
    const auto y = static_cast<int>(std::clamp<std::int64_t>(top, 0, rows_));
    const auto width = static_cast<int>(std::min(left + static_cast<std::int64_t>(columns), columns_) - x);
    const auto height = static_cast<int>(std::min(top + static_cast<std::int64_t>(rows), rows_) - y);
    if (width <= 0 || height <= 0) return image;

    const Json read = run_.host.ask("raster_cells", {{"raster", input_.number}, {"window", {x, y, width, height}}});
    const gpm::Values cells = items_of<double>(read.at("cells"));
    const std::string_view mask = bytes_of(read.at("mask"));
    for (Index k = 0; k < cells.size();) {
        double* cell =
            &image.at(static_cast<Index>(x - left), static_cast<Index>(y - top) + k / static_cast<Index>(width));
        for (int column = 0; column < width; ++column, ++cell, ++k) {
            const double value = cells[k] * scale_ + offset_;
            const auto holds = [&](const gpm::Interval& range) { return value >= range.low && value <= range.high; };
            // Values near Float32's limit are nodata that was never declared.
            if ((mask.empty() || mask[k] != 0) && std::abs(value) < 1e37 &&
                std::none_of(more_nodata_.begin(), more_nodata_.end(), holds))
                *cell = cells[k];
        }
    }
    return image;
}

std::vector<std::array<std::int64_t, 2>> RasterSource::some_blocks() const {
    const std::int64_t across = (columns_ + block_side - 1) / block_side;
    const std::int64_t blocks = across * ((rows_ + block_side - 1) / block_side);
    std::vector<std::array<std::int64_t, 2>> some;
    for (std::int64_t k = 0; k < blocks; k += blocks / 1000 + 1) some.push_back({k % across, k / across});
    return some;
}

void RasterSource::blank_codes(gpm::Values& cells) {
    if (std::none_of(cells.begin(), cells.end(), may_be_code)) return;
    if (!codes_) {
        codes_.emplace();
        for (const auto& [column, row] : some_blocks())
            codes_->learn(stored(column * block_side, row * block_side, block_side, block_side).cells);
    }
    if (const Codes codes = codes_->forget(cells); codes.count > 0)
        run_.warn("The raster \"{}\" holds {}, which looks like a code for missing data. It is read as nodata.", name(),
                  codes.text());
}

gpm::Image RasterSource::window(std::int64_t left, std::int64_t top, Index columns, Index rows) {
    gpm::Image image = stored(left, top, columns, rows);
    blank_codes(image.cells);

    const std::int64_t right = std::min(left + static_cast<std::int64_t>(columns), columns_);
    const std::int64_t bottom = std::min(top + static_cast<std::int64_t>(rows), rows_);
    for (std::int64_t y = std::max<std::int64_t>(top, 0); y < bottom; ++y) {
        for (std::int64_t x = std::max<std::int64_t>(left, 0); x < right; ++x) {
            double& cell = image.at(static_cast<Index>(x - left), static_cast<Index>(y - top));
            cell = nodata_as_zero_ && !gpm::known(cell) ? 0 : cell * scale_ + offset_;
        }
    }
    return image;
}

std::array<double, 2> RasterSource::cell_metres(double row) const {
    const double column = as_real(columns_) / 2;
    row = std::clamp(row, 0.0, as_real(rows_) - 1);
    return metric_.step_lengths(
        {to_map_[0] + column * to_map_[1] + row * to_map_[2], to_map_[3] + column * to_map_[4] + row * to_map_[5]},
        {to_map_[1], to_map_[4]}, {to_map_[2], to_map_[5]}, input_.crs);
}

Coordinates RasterSource::rim() const {
    Coordinates points;
    for (const double across : {0.0, 0.5, 1.0}) {
        for (const double down : {0.0, 0.5, 1.0}) {
            const double column = across * static_cast<double>(columns_);
            const double row = down * static_cast<double>(rows_);
            points.push_back({to_map_[0] + to_map_[1] * column + to_map_[2] * row,
                              to_map_[3] + to_map_[4] * column + to_map_[5] * row});
        }
    }
    return metric_.in_crs(points, input_.crs, {});
}

double RasterSource::cell_size() const {
    const auto [across, down] = cell_metres(as_real(rows_) / 2);
    return std::min(across, down);
}

gpm::Image RasterSource::smoothed_block(const Level& level, std::int64_t column, std::int64_t row) {
    // The block has a rim of one group, for interpolation.
    constexpr Index side = block_side + 2;
    const std::int64_t first_row = row * block_side - 1;
    const auto spread_at = [&](Index r) {
        const auto [across, down] =
            cell_metres((as_real(first_row) + static_cast<double>(r) + 0.5) * as_real(level.down));
        // Towards a pole, cells in degrees narrow without end.
        return gpm::Spread{std::fmin(level.bandwidth / across / as_real(level.across), 60),
                           std::fmin(level.bandwidth / down / as_real(level.down), 60)};
    };
    std::vector<gpm::Spread> spreads;
    Index margin = 0;
    for (Index r = 0; r < side; ++r) {
        spreads.push_back(r % 4 == 0 ? spread_at(r + 2) : spreads.back());
        margin = std::max(margin, gpm::kernel_reach(std::max(spreads.back().across, spreads.back().down)));
    }

    gpm::Image sums(side + 2 * margin, side + 2 * margin);
    gpm::Image counts = sums;
    const std::int64_t left = (column * block_side - 1 - static_cast<std::int64_t>(margin)) * level.across;
    const std::int64_t top = (first_row - static_cast<std::int64_t>(margin)) * level.down;
    const std::int64_t from_x = std::max<std::int64_t>(left, 0);
    const std::int64_t to_x = std::min(left + static_cast<std::int64_t>(sums.columns) * level.across, columns_);
    const std::int64_t to_y = std::min(top + static_cast<std::int64_t>(sums.rows) * level.down, rows_);
    const std::int64_t band = std::max<std::int64_t>(1'000'000 / (to_x - from_x), 1);
    for (std::int64_t y = std::max<std::int64_t>(top, 0); y < to_y; y += band) {
        const gpm::Image cells =
            window(from_x, y, static_cast<Index>(to_x - from_x), static_cast<Index>(std::min(band, to_y - y)));
        for (Index r = 0; r < cells.rows; ++r) {
            const Index group_row = (static_cast<Index>(y - top) + r) / static_cast<Index>(level.down);
            for (Index c = 0; c < cells.columns; ++c) {
                if (!gpm::known(cells.at(c, r))) continue;
                const Index group = (static_cast<Index>(from_x - left) + c) / static_cast<Index>(level.across);
                sums.at(group, group_row) += cells.at(c, r);
                counts.at(group, group_row) += 1;
            }
        }
    }
    gpm::Image result = gpm::smooth(sums, margin, spreads, progress_);
    const gpm::Image weights = gpm::smooth(counts, margin, spreads, progress_);
    for (Index k = 0; k < result.cells.size(); ++k)
        result.cells[k] = weights.cells[k] > 0 ? result.cells[k] / weights.cells[k] : 0;
    return result;
}

const gpm::Image& RasterSource::block(const Level& level, std::int64_t column, std::int64_t row) {
    const auto found = std::find_if(recent_.begin(), recent_.end(), [&](const Block& kept) {
        return kept.bandwidth == level.bandwidth && kept.column == column && kept.row == row;
    });
    if (found != recent_.end()) {
        recent_.splice(recent_.begin(), recent_, found);
    } else {
        recent_.push_front({level.bandwidth, column, row,
                            level.bandwidth > 0
                                ? smoothed_block(level, column, row)
                                : window(column * block_side, row * block_side, block_side, block_side)});
        if (recent_.size() > blocks_kept) recent_.pop_back();
    }
    return recent_.front().image;
}

Coordinates RasterSource::to_cells(const Coordinates& coordinates, const Crs& crs) const {
    Coordinates cells = metric_.in_crs(coordinates, crs, input_.crs);
    const bool wraps = input_.crs.is_geographic;
    for (Coordinate& at : cells) {
        const auto [x, y] = std::exchange(at, {gpm::unknown, gpm::unknown});
        for (const double turn : {0, 360, -360}) {
            // A place on the line between two cells belongs to the later one, however its coordinates were rounded.
            const double column = std::floor(to_cell_[0] + (x + turn) * to_cell_[1] + y * to_cell_[2] + 1e-7);
            const double row = std::floor(to_cell_[3] + (x + turn) * to_cell_[4] + y * to_cell_[5] + 1e-7);
            if (column >= 0 && column < as_real(columns_) && row >= 0 && row < as_real(rows_)) at = {column, row};
            if (located(at) || !wraps) break;
        }
    }
    return cells;
}

Coordinates RasterSource::positions(const Coordinates& coordinates, const Crs& crs) const {
    Coordinates cells = metric_.in_crs(coordinates, crs, input_.crs);
    double west = gpm::unknown;
    for (Coordinate& at : cells) {
        // Places on both sides of 180° stay together.
        if (input_.crs.is_geographic && !gpm::known(west)) west = at[0] - 180;
        const double x = gpm::known(west) ? at[0] - 360 * std::floor((at[0] - west) / 360) : at[0];
        at = {to_cell_[0] + x * to_cell_[1] + at[1] * to_cell_[2], to_cell_[3] + x * to_cell_[4] + at[1] * to_cell_[5]};
    }
    return cells;
}

void RasterSource::for_each_cell(Outline outline, const std::function<void(double, double)>& take) {
    const TakePiece take_cells = [&](const Window& cells, double share, const Outline&) {
        for (int row = cells.top; row < cells.top + cells.rows; ++row) {
            for (int column = cells.left; column < cells.left + cells.columns; ++column) {
                const double value =
                    block({}, column / block_side, row / block_side)
                        .at(static_cast<Index>(column % block_side), static_cast<Index>(row % block_side));
                if (gpm::known(value)) take(value, share);
            }
        }
    };
    const Window whole{0, 0, static_cast<int>(columns_), static_cast<int>(rows_)};
    for_each_piece(outline, whole, take_cells);
    if (!input_.crs.is_geographic) return;
    // A turn to the east, and then one to the west of where it was.
    for (const double turn : {360, -720}) {
        for (Coordinate& at : outline) at = {at[0] + turn * to_cell_[1], at[1] + turn * to_cell_[4]};
        for_each_piece(outline, whole, take_cells);
    }
}

gpm::Values RasterSource::sample(const Coordinates& cells, const Level& level) {
    using Key = std::pair<std::int64_t, std::int64_t>;
    std::map<Key, gpm::Indices> by_block;
    auto last = by_block.end();
    for (Index i = 0; i < cells.size(); ++i) {
        if (!located(cells[i])) continue;
        const Key key{static_cast<std::int64_t>(cells[i][1] / as_real(level.down * block_side)),
                      static_cast<std::int64_t>(cells[i][0] / as_real(level.across * block_side))};
        if (last == by_block.end() || last->first != key) last = by_block.try_emplace(key).first;
        last->second.push_back(i);
    }
    gpm::Values values(cells.size(), gpm::unknown);
    for (const auto& [key, members] : by_block) {
        const gpm::Image& image = block(level, key.second, key.first);
        for (const Index i : members) {
            const double x = (cells[i][0] + 0.5) / as_real(level.across) - as_real(key.second * block_side);
            const double y = (cells[i][1] + 0.5) / as_real(level.down) - as_real(key.first * block_side);
            values[i] = level.bandwidth > 0 ? interpolated(image, x + 0.5, y + 0.5)
                                            : image.at(static_cast<Index>(x), static_cast<Index>(y));
        }
    }
    return values;
}

gpm::Values RasterSource::at(const Coordinates& coordinates, const Crs& crs, double bandwidth) {
    Coordinates cells = to_cells(coordinates, crs);
    gpm::Values values = sample(cells, {});
    if (bandwidth == 0) return values;
    for (Index i = 0; i < cells.size(); ++i) {
        if (!gpm::known(values[i])) cells[i][0] = gpm::unknown;
    }
    const auto group = [&](double metres) {
        return static_cast<std::int64_t>(std::fmin(std::fmax(bandwidth / metres / 8, 1), 1e6));
    };
    const auto [across, down] = cell_metres(as_real(rows_) / 2);
    return sample(cells, {bandwidth, group(across), group(down)});
}

Index RasterSource::empty_cells_at(const Coordinates& coordinates, const Crs& crs) {
    const Coordinates cells = to_cells(coordinates, crs);
    const gpm::Values values = sample(cells, {});
    return static_cast<Index>(std::count_if(cells.begin(), cells.end(), located) -
                              std::count_if(values.begin(), values.end(), gpm::known));
}

bool RasterSource::never_negative() {
    for (const auto& [column, row] : some_blocks()) {
        const gpm::Values& cells = block({}, column, row).cells;
        if (std::any_of(cells.begin(), cells.end(), [](double value) { return value < 0; })) return false;
    }
    return true;
}

}  // namespace potential
