#include "output/table.h"

#include <numeric>

#include "output/field_names.h"

namespace potential {
namespace {

/// Enough to show the middling value to three digits.
int decimals_for(gpm::Values values) {
    std::erase_if(values, [](double value) { return !std::isfinite(value) || value == 0; });
    if (values.empty()) return 0;
    for (double& value : values) value = std::abs(value);
    std::sort(values.begin(), values.end());
    const double typical = std::max(values[values.size() / 2], values.back() / 1000);
    return static_cast<int>(std::clamp(2 - std::floor(std::log10(typical)), 0.0, 12.0));
}

Coordinates points_at(const Rows& rows, const gpm::Indices& chosen) {
    const Coordinates all = rows.points();
    Coordinates points;
    for (const Index row : chosen) points.push_back(all[row]);
    return points;
}

}  // namespace

Table::Table(Index rows)
    : size_(rows), table_{{"size", rows}, {"geometry", "NoGeometry"}, {"crs", ""}, {"columns", Json::array()}} {}

Table::Table(const Coordinates& points, const Crs& crs) : Table(points.size()) {
    table_.update({{"geometry", "Point"}, {"crs", crs.key}, {"points", block_of(points)}});
}

Table::Table(const std::vector<Shape>& shapes, Geometry geometry, const Crs& crs) : Table(shapes.size()) {
    std::string bytes;
    std::vector<std::uint64_t> ends;
    ends.reserve(shapes.size());
    for (const Shape& shape : shapes) ends.push_back(bytes.append(wkb_of(shape, geometry == multipolygons)).size());
    table_.update({{"geometry", std::array{"LineString", "Polygon", "MultiPolygon"}.at(geometry)},
                   {"crs", crs.key},
                   {"shapes", block_of(bytes)},
                   {"shape_ends", block_of(ends)}});
}

Table::Table(const Rows& rows, const gpm::Indices& chosen) : Table(points_at(rows, chosen), rows.crs()) {
    fields_of(rows, chosen);
}

Table& Table::fields_of(const Rows& rows, const gpm::Indices& chosen) {
    table_.update({{"layer", rows.id()}, {"rows", chosen}});
    return *this;
}

Json& Table::add_column(const std::string& name, const char* type, Json values) {
    return table_["columns"].emplace_back(
        Json{{"name", name}, {"alias", alias_of(name)}, {"type", type}, {"values", std::move(values)}});
}

Table& Table::numbers(const std::string& name, const gpm::Values& values) {
    // A table of parameters has figures of every size in one field.
    const int fewest = table_["geometry"] == "NoGeometry" ? 4 : 0;
    add_column(name, "number", block_of(values))["decimals"] = std::max(decimals_for(values), fewest);
    return *this;
}

Table& Table::integers(const std::string& name, const gpm::Values& values) {
    add_column(name, "integer", block_of(values));
    return *this;
}

Table& Table::labels(const std::string& name, gpm::Labels values) {
    values.resize(size_);
    add_column(name, "text", values);
    return *this;
}

Table& Table::intervals(const std::string& low, const std::string& high, const std::vector<gpm::Interval>& values) {
    gpm::Values lows;
    gpm::Values highs;
    for (const gpm::Interval& interval : values) {
        lows.push_back(interval.low);
        highs.push_back(interval.high);
    }
    return numbers(low, lows).numbers(high, highs);
}

bool Table::has(const std::string& name) const {
    const Json& columns = table_["columns"];
    return std::any_of(columns.begin(), columns.end(), [&](const Json& column) { return column["name"] == name; });
}

Table& Table::ranks(const std::string& name) {
    gpm::Values ranks(size_);
    std::iota(ranks.begin(), ranks.end(), 1.0);
    return integers(name, ranks);
}

void Table::write(const std::string& id, Run& run, const Style& style) const {
    if (run.outputs.wants(id)) run.host.ask("write_table", {{"output", id}, {"table", table_}, {"style", style}});
}

}  // namespace potential
