#include "report/cell_map.h"

#include "report/lettering.h"

namespace potential {
namespace {

constexpr double map_width = 820;
constexpr double map_height = 560;
constexpr Index most_numbers = 60;

std::string colour_key(const ColourScale& scale, double top) {
    constexpr int steps = 40;
    constexpr int step_width = 6;
    constexpr int left = 110;
    std::string svg;
    for (int k = 0; k < steps; ++k) {
        svg += phrase(R"(<rect x="{}" y="{}" width="{}" height="12" fill="{}"/>)", left + k * step_width,
                      pixels(top + 6), step_width + 1, colour_name(scale.at(scale.value_at((k + 0.5) / steps))));
    }
    return svg + text_at(left - 6, top + 16, "end", scale.low_label()) +
           text_at(left + steps * step_width + 6, top + 16, "start", scale.high_label());
}

/// What the whole map shows, whose middle is the window's.
Box box_shown(const Grid& grid, const Window& window, double scale) {
    const Coordinate first = grid.centre(window.left, window.top);
    const double middle = first[0] + grid.pixel * (window.columns - 1) / 2;
    const double reach = grid.pixel * map_width / scale / 2;
    return {middle - reach, first[1] - grid.pixel * (window.rows - 0.5), middle + reach, first[1] + grid.pixel / 2};
}

}  // namespace

CellMap::CellMap(const MetricCrs& metric, const Grid& grid, gpm::Indices cells, const Coordinates& outlets,
                 const std::vector<bool>& own, Own look)
    : host_(metric.host()),
      whole_(grid.whole()),
      cells_(std::move(cells)),
      window_(window_around(grid, cells_)),
      scale_(std::min(map_width / window_.columns, map_height / window_.rows)),
      metres_per_pixel_(grid.cell_metres(metric, window_.left, window_.top + window_.rows / 2)[0] / scale_),
      height_(std::ceil(scale_ * window_.rows)),
      backdrop_(host_, grid.crs, box_shown(grid, window_, scale_), map_width, height_, Backdrop::basemap_only) {
    std::array<Coordinates, 2> shown_at;  // Others', and the user's own.
    Lettering lettering(map_width, height_);
    std::string numbers;
    Index number = 0;
    for (Index j = 0; j < outlets.size(); ++j) {
        number += own[j] ? 1 : 0;
        const auto [column, row] = grid.position(outlets[j]);
        const Coordinate at{(map_width - scale_ * window_.columns) / 2 + scale_ * (column - window_.left),
                            scale_ * (row - window_.top)};
        if (!Box{0, 0, map_width, map_height}.contains(at)) continue;
        shown_at[own[j] ? 1 : 0].push_back(at);
        if (look != numbered || !own[j] || number > most_numbers) continue;
        const Coordinate spot = lettering.spot(at, 10);
        numbers += stroke(at, spot, 1, "#000") + dots({spot}, "#fff", 22) + dots({spot}, "#000", 19) +
                   text_at(std::floor(spot[0]), std::floor(spot[1]) + 4, "middle", shown(number),
                           R"(fill="#fff" font-size="11" font-weight="bold")");
    }
    const bool stand_out = !shown_at[0].empty() && shown_at[1].size() < 300;
    dots_ = dots(shown_at[0], "#555", 3) + (stand_out ? dots(shown_at[1], "#fff", 9) : std::string()) +
            dots(shown_at[1], "#000", stand_out ? 6 : 3) + numbers;
}

std::string CellMap::picture(const gpm::Values& values, const ColourScale& scale) const {
    std::vector<std::array<std::uint8_t, 4>> rgba(window_.size());
    const std::uint8_t opacity = backdrop_.is_basemap ? 180 : 255;
    for (Index k = 0; k < cells_.size(); ++k) {
        if (!gpm::known(values[k])) continue;
        const auto [r, g, b] = scale.at(values[k]);
        rgba[window_.cell_at(whole_.column_of(cells_[k]), whole_.row_of(cells_[k]))] = {r, g, b, opacity};
    }
    const auto width = static_cast<int>(std::ceil(scale_ * window_.columns));
    const auto height = static_cast<int>(std::ceil(scale_ * window_.rows));
    const std::string png =
        host_.ask("base64_png",
                  {{"rgba", block_of(rgba)}, {"size", {window_.columns, window_.rows}}, {"scaled", {width, height}}});
    return phrase(R"(<image x="{}" width="{}" height="{}" xlink:href="data:image/png;base64,{}"/>)",
                  pixels((map_width - width) / 2), width, height, png);
}

void CellMap::add_to(Page& page, const std::string& caption, const gpm::Values& values, Ramp ramp,
                     double centre) const {
    const ColourScale scale(ramp, values, centre);
    page.figure(map_frame(map_width, height_, metres_per_pixel_, backdrop_.svg + picture(values, scale) + dots_,
                          colour_key(scale, height_), {0, 26}),
                joined({caption, backdrop_.credit}, " "));
}

}  // namespace potential
