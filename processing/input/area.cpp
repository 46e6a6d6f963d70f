#include "input/area.h"

namespace potential {
namespace {

constexpr double default_cells = 250'000;

double metres_per_unit(const MetricCrs& metric, const Box& box, const Crs& crs) {
    const double step = crs.is_geographic ? 1e-3 : 1;
    const auto [across, down] = metric.step_lengths(box.centre(), {step, 0}, {0, step}, crs);
    return std::min(across, down) / step;
}

double round_pixel(const Box& box, double largest) {
    const double usual = std::sqrt(box.area() / default_cells);
    const double wanted = std::max(std::fmin(largest, usual), usual / 4);
    const double unit = std::pow(10, std::floor(std::log10(wanted)));
    const std::array steps{1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0};
    const auto miss = [&](double step) { return std::abs(std::log(step * unit / wanted)); };
    return unit * *std::min_element(steps.begin(), steps.end(), [&](double a, double b) { return miss(a) < miss(b); });
}

Box extent_in(const Extent& extent, const MetricCrs& metric, const Crs& crs) {
    const Box& box = extent.box;
    Crs from = extent.crs;
    // Bare numbers are in the map's CRS, unless they are plainly in the outlets' degrees.
    if (!from.is_valid() && metric.crs().is_geographic && looks_like_degrees({box.west, box.south}) &&
        looks_like_degrees({box.east, box.north})) {
        from = metric.crs();
    }

    if (!from.is_valid() || !crs.is_valid() || from == crs) return box;
    const Json there = metric.host().ask(
        "reproject_box",
        {{"box", {box.west, box.south, box.east, box.north}}, {"source", from.key}, {"target", crs.key}});
    if (there.is_null()) fail("The extent cannot be put in the map's CRS. Check the CRS that it is given in.");
    return {there.at(0), there.at(1), there.at(2), there.at(3)};
}

/// Grown to hold all the zones; or if they reach much further, those that meet it, unless they dwarf it.
Box with_zones(const Box& box, const Rows& zones, const MetricCrs& metric, const Crs& crs) {
    constexpr double most_growth = 16;
    Box all = box;
    Box near = box;
    zones.for_each_shape(metric, crs, false, [&](Index, const Shape& zone) {
        all.include(zone.bounds());
        if (zone.bounds().meets(box)) near.include(zone.bounds());
    });
    if (all.area() <= most_growth * box.area()) return all;
    return near.area() <= most_growth * most_growth * box.area() ? near : box;
}

Box around_data(const MetricCrs& metric, const Area::Defaults& defaults, const Crs& crs) {
    const Box box = bounds_of(metric.in_crs(defaults.data, metric.crs(), crs));
    const double margin =
        std::fmax(defaults.margin / metres_per_unit(metric, box, crs), std::max(box.width(), box.height()) / 20);
    return defaults.zones == nullptr ? box.buffered(margin)
                                     : with_zones(box.buffered(margin), *defaults.zones, metric, crs);
}

}  // namespace

void declare_area(Declarations& declare) {
    declare.features({"MASK", "Trading area",
                      "Polygons of the area that you want results for, such as a town's boundary. Cells outside them "
                      "are left empty."},
                     Declarations::polygons, Declarations::optional);
    declare.advanced().extent({"EXTENT", "Extent",
                               "Limits the results to a rectangle. If you leave it empty, they cover the trading area, "
                               "or else the data with a margin."});
    declare.advanced().number(
        {"PIXEL_SIZE", "Pixel size",
         "Smaller pixels give finer results and take longer. The size is in the units of the output CRS, such as 50 "
         "for 50 m. If you leave it empty, a round size is chosen that gives about 250,000 cells."},
        {}, {0, 1e9});
    declare.advanced().crs({"TARGET_CRS", "Output CRS",
                            "The CRS of the results. If you leave it empty, that of the data is used if it is "
                            "projected, or else a suitable local one."});
}

Area::Area(const MetricCrs& metric, const Defaults& defaults, Run& run) {
    const Crs crs = run.layers.target_crs.is_valid() ? run.layers.target_crs : metric.projected_crs(defaults.data);
    if (!metric.crs().is_valid() && crs.is_valid())
        fail("The data have no CRS, so they cannot be mapped in another. Set their CRS first.");
    if (const VectorInput* mask = run.layers.vector("MASK")) {
        std::vector<Shape> polygons = Rows(*mask, run).polygons(metric, crs);
        for (const Shape& polygon : polygons) mask_wkb_.push_back(wkb_of(polygon, true));
        mask_.emplace(std::move(polygons));
    }
    const bool has_extent = run.layers.extent.has_value();
    chosen_ = has_extent || mask_;
    Box box = has_extent ? extent_in(*run.layers.extent, metric, crs)
                         : (mask_ ? mask_->bounds() : around_data(metric, defaults, crs));
    if (!box.is_finite() || !(box.area() > 0))
        fail(
            "The area to map is empty, or lies outside the output CRS. Check the trading area, the extent and their "
            "CRS.");

    const double pixel = run.arguments.number("PIXEL_SIZE")
                             .value_or(round_pixel(box, defaults.largest_pixel / metres_per_unit(metric, box, crs)));
    if (pixel <= 0)
        fail("{} must be above 0. Leave it unset for about 250,000 cells.", run.arguments.title("PIXEL_SIZE"));
    if (!has_extent) {
        box.west = pixel * std::floor(box.west / pixel);
        box.north = pixel * std::ceil(box.north / pixel);
    }
    const double columns = std::max(1.0, std::ceil(box.width() / pixel - 1e-6));
    const double rows = std::max(1.0, std::ceil(box.height() / pixel - 1e-6));
    if (!(columns * rows <= defaults.max_cells)) {
        fail(
            "A pixel size of {} gives {} cells; the limit is {}. Use a pixel size of {} or more, or a smaller extent. "
            "It is in the units of {}.",
            pixel, columns * rows, defaults.max_cells, 1.05 * std::sqrt(box.area() / defaults.max_cells),
            crs.is_valid() ? crs.name : "the data");
    }
    grid_ = {crs, box.west, box.north, pixel, static_cast<int>(columns), static_cast<int>(rows)};
    box_ = has_extent ? box : grid_.bounds();
    run.say("The grid has {} by {} cells of size {}.", columns, rows, pixel);
}

std::vector<Shape> Area::with_parts_of(const std::vector<Shape>& polygons, const Host& host) const {
    Json question{
        {"polygons", Json::array()}, {"masks", Json::array()}, {"box", {box_.west, box_.south, box_.east, box_.north}}};
    for (const Shape& polygon : polygons) question["polygons"].push_back(block_of(wkb_of(polygon, true)));
    for (const std::string& mask : mask_wkb_) question["masks"].push_back(block_of(mask));
    std::vector<Shape> parts;
    read_wkb(bytes_of(host.ask("clip", std::move(question))), [&](Shape part) { parts.push_back(std::move(part)); });
    return parts;
}

Tile Area::tile(const Window& window) const {
    const std::vector<std::uint8_t> inside =
        mask_ ? mask_->cells(grid_, window) : std::vector<std::uint8_t>(window.size(), 1);
    Tile tile{window, {}, {}};
    tile.cells.reserve(inside.size());
    tile.centres.reserve(inside.size());
    Index cell = 0;
    for (int row = window.top; row < window.top + window.rows; ++row) {
        for (int column = window.left; column < window.left + window.columns; ++column, ++cell) {
            if (inside[cell] == 0) continue;
            tile.cells.push_back(cell);
            tile.centres.push_back(grid_.centre(column, row));
        }
    }
    return tile;
}

Coordinates Area::probes() const {
    const double shrink = std::max(grid_.columns, grid_.rows) / 50.0;
    const Area coarse(Grid{grid_.crs, grid_.west, grid_.north, grid_.pixel * shrink,
                           static_cast<int>(grid_.columns / shrink), static_cast<int>(grid_.rows / shrink)});
    const Coordinates all = coarse.tile(coarse.grid_.whole()).centres;
    const std::vector<std::uint8_t> inside = contains(all);
    Coordinates points;
    for (Index k = 0; k < all.size(); ++k) {
        if (inside[k] != 0) points.push_back(all[k]);
    }
    return points;
}

std::vector<std::uint8_t> Area::contains(const Coordinates& coordinates) const {
    std::vector<std::uint8_t> inside =
        mask_ ? mask_->contains(coordinates) : std::vector<std::uint8_t>(coordinates.size(), 1);
    for (Index i = 0; chosen_ && i < coordinates.size(); ++i) {
        const auto [column, row] = grid_.position(coordinates[i]);
        if (!(column >= 0 && column <= grid_.columns && row >= 0 && row <= grid_.rows)) inside[i] = 0;
    }
    return inside;
}

}  // namespace potential
