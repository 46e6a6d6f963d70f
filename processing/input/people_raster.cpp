#include "input/people_raster.h"

#include <regex>

namespace potential {
namespace {

struct PeopleUnit {
    const char* pattern;
    const char* name;
    double square_km;
};

/// The first that the text names.
std::optional<PeopleUnit> unit_in(const std::string& text) {
    static constexpr std::array units{PeopleUnit{"km|kilomet", "km²", 1}, PeopleUnit{"pixel|px|cell|grid", "cell", 0},
                                      PeopleUnit{"ha\\b|hectare", "hectare", 0.01},
                                      PeopleUnit{"mi\\b|mi2|mile", "square mile", 2.589988110336},
                                      PeopleUnit{"m\\^?2|met(er|re)", "m²", 1e-6}};
    // "100 m per pixel" is the size of a cell.
    const std::string rest = std::regex_replace(cut(text, 200), std::regex("\\d ?[a-z-]* ?(per|/)"), "");
    const auto is_named = [&](const PeopleUnit& unit) {
        return std::regex_search(rest, std::regex(phrase("(per|/)[ _]*(sq[a-z.]*[ _]*)?({})", unit.pattern)));
    };
    const auto* found = std::find_if(units.begin(), units.end(), is_named);
    return found == units.end() ? std::nullopt : std::optional(*found);
}

}  // namespace

PeopleRaster::PeopleRaster(RasterSource& source, const MetricCrs& metric, Run& run) : source_(source), metric_(metric) {
    const std::string stated = folded(source.unit(), run.host);
    const bool is_count = std::regex_match(
        cut(stated, 200), std::regex("ppp|(number of )?(people|persons?|inhabitants|residents)|counts?"));
    std::optional<PeopleUnit> unit = unit_in(is_count ? "per cell" : stated);
    if (!unit) unit = unit_in(folded(source.title(), run.host));
    if (!unit) return;
    states_unit_ = true;
    unit_area_ = unit->square_km;
    if (unit_area_ != 1)
        run.say("The raster \"{}\" says that it holds people per {}, and is read so.", source.name(), unit->name);
}

double PeopleRaster::count(const Outline& outline, double square_km) const {
    double sum = 0;
    source_.for_each_cell(outline, [&](double value, double share) {
        if (value < 0)
            fail(
                "The raster \"{}\" must hold people per km², but has the value {}. If that means no data, set it as "
                "the "
                "layer's nodata.",
                source_.name(), value);
        sum += share * value;
    });
    const double people = unit_area_ == 0 ? sum : sum / area_of(outline) * square_km / unit_area_;
    return gpm::known(people) ? people : 0;
}

gpm::Values PeopleRaster::row_areas(const Grid& grid, const Window& window) const {
    gpm::Values areas;
    for (int row = window.top; row < window.top + window.rows; ++row) {
        const auto [across, down] = grid.cell_metres(metric_, window.left + window.columns / 2, row);
        areas.push_back(across * down / 1e6);
    }
    return areas;
}

gpm::Values PeopleRaster::in_cells(const Grid& grid, const Window& window, const gpm::Values& row_areas) const {
    const Window nodes{window.left, window.top, window.columns + 1, window.rows + 1};
    Coordinates corners(nodes.size());
    for (Index k = 0; k < corners.size(); ++k)
        corners[k] = grid.coordinate({1.0 * nodes.column_of(k), 1.0 * nodes.row_of(k)});
    corners = source_.positions(corners, grid.crs);

    gpm::Values people(window.size());
    for (Index k = 0; k < people.size(); ++k) {
        const Index above = nodes.cell_at(window.column_of(k), window.row_of(k));
        const Index below = above + static_cast<Index>(nodes.columns);
        people[k] = count({corners[above], corners[above + 1], corners[below + 1], corners[below]},
                          row_areas[k / static_cast<Index>(window.columns)]);
    }
    return people;
}

gpm::Values PeopleRaster::in_pieces(const Grid& grid, std::vector<Outline> pieces, const gpm::Values& areas) const {
    Coordinates vertices;
    for (const Outline& piece : pieces) {
        for (const Coordinate& at : piece) vertices.push_back(grid.coordinate(at));
    }
    vertices = source_.positions(vertices, grid.crs);
    gpm::Values people;
    auto next = vertices.begin();
    for (Outline& piece : pieces) {
        for (Coordinate& at : piece) at = *next++;
        people.push_back(count(piece, areas[people.size()]));
    }
    return people;
}

}  // namespace potential
