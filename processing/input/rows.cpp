#include "input/rows.h"

#include <regex>
#include <unordered_set>

#include "gpm/numbers.h"
#include "input/codes.h"
#include "input/text_file.h"

namespace potential {
namespace {

/// The field that is named by one of these words, perhaps with a word before or a unit after. -1 unless there is one.
int coordinate_field(const std::vector<Field>& fields, const std::string& words) {
    for (const std::string& pattern : {words, "(.*[_ .])?(" + words + R"()(_?dd|_?deg|_?wgs84| ?\(.*)?)"}) {
        const std::regex expression(pattern);
        const auto matches = [&](const Field& field) {
            return std::regex_match(cut(field.folded_name, 100), expression);
        };
        if (std::count_if(fields.begin(), fields.end(), matches) == 1)
            return static_cast<int>(std::find_if(fields.begin(), fields.end(), matches) - fields.begin());
    }
    return -1;
}

/// Degrees have no thousands, so a comma is a decimal one.
double degrees_of(const std::string& text) {
    return number_of(replaced(replaced(replaced(text, ",", "."), "−", "-"), "°", ""));
}

/// Unknown for a row unless both are numbers.
Coordinates longitudes_and_latitudes(const Rows& rows, const VectorInput& input, Rows::Need need) {
    const int longitude = coordinate_field(input.fields, "longitude|long|lon|lng");
    const int latitude = coordinate_field(input.fields, "latitude|lat");
    Coordinates coordinates(rows.size(), {gpm::unknown, gpm::unknown});
    if (longitude < 0 || latitude < 0) {
        if (need == Rows::Need::nothing) return coordinates;
        fail("{} is a table without geometry. {}", input.title, loading_advice(rows, input));
    }
    const gpm::Labels east = folded(rows.labels(longitude), rows.host());
    const gpm::Labels north = folded(rows.labels(latitude), rows.host());
    for (Index row = 0; row < rows.size(); ++row) {
        if (const Coordinate at{degrees_of(east[row]), degrees_of(north[row])}; located(at)) coordinates[row] = at;
    }
    return coordinates;
}

}  // namespace

int find_field(const std::vector<Field>& fields, const std::string& name, const Host& host) {
    const auto position = [&](std::string Field::*member, const std::string& wanted) {
        const auto found =
            std::find_if(fields.begin(), fields.end(), [&](const Field& field) { return field.*member == wanted; });
        return found == fields.end() ? -1 : static_cast<int>(found - fields.begin());
    };
    const int exact = position(&Field::name, name);
    return exact >= 0 ? exact : position(&Field::folded_name, folded(name, host));
}

Rows::Rows(const VectorInput& input, Run& run, Need need)
    : run_(run), input_(input), crs_(input.is_table ? wgs84() : input.crs) {
    const Json read = run.host.ask("read_rows", {{"layer", id()}, {"most", gpm::max_outlets}});
    if (read.is_null())
        fail("{} has more than {} features, which is the limit. Work on one region at a time.", title(),
             gpm::max_outlets);
    feature_ids_ = items_of<std::int64_t>(read);
    if (input.is_table && size() > 0) degrees_ = longitudes_and_latitudes(*this, input, need);
    if (input.has_cut_heading) run.warn("{}: {}", title(), header_advice(input));
    check_dropped_lines(*this, run);
    if (size() == 0 && need == Need::places)
        fail("{} has no features. Check its filter, and whether only selected features are used.", title());
}

Rows Rows::subset(const gpm::Indices& chosen) const {
    Rows some = *this;
    some.chosen_ = chosen_ ? picked(*chosen_, chosen) : chosen;
    some.feature_ids_ = picked(feature_ids_, chosen);
    if (input_.is_table) some.degrees_ = picked(degrees_, chosen);
    return some;
}

int Rows::find(const std::string& name) const {
    constexpr Index longest_in_shapefile = 10;
    const int whole = find_field(fields(), name, host());
    return whole >= 0 ? whole : find_field(fields(), cut(name, longest_in_shapefile), host());
}

int Rows::field(const std::optional<FieldName>& chosen) const {
    if (!chosen) return -1;
    const int position = find_field(fields(), chosen->name, host());
    if (position < 0)
        fail("{}: there is no field \"{}\". The layer's fields are {}. {}", chosen->parameter, chosen->name,
             listed(input_.field_names(), 30), header_advice(input_));
    return position;
}

gpm::Values Rows::amounts(int field) const {
    try {
        return as_written(field, gpm::read_amounts);
    } catch (const gpm::Error& error) {
        const gpm::Labels texts = labels(field);
        for (Index row = 0; row < size(); ++row) {
            if (!gpm::looks_numeric({texts[row]}))
                fail("{}, row {}: {}", title(), (chosen_ ? (*chosen_)[row] : row) + 1, error.what());
        }
        fail("{}: {}", title(), error.what());
    }
}

gpm::Values Rows::numbers(int field, gpm::Indices* coded) const {
    const std::string name = fields()[field].name;
    const gpm::Values written = as_written(field, gpm::read_numbers);
    gpm::Values values = written;
    if (const Codes codes = blank_missing_codes(values); codes.count > 0)
        run_.warn("Some values of \"{}\" look like a code for missing data, such as {}: {}. They count as unknown.",
                  name, codes.text(), codes.count);
    for (Index row = 0; row < size() && coded != nullptr; ++row) {
        if (gpm::known(written[row]) && !gpm::known(values[row])) coded->push_back(row);
    }
    return values;
}

gpm::Values Rows::as_written(int field, gpm::Values (*read_text)(const gpm::Labels&)) const {
    const std::string name = fields()[field].name;
    if (const std::optional<std::string> value = doubtful_point(*this, field)) {
        fail(
            "In the field \"{}\", the value \"{}\" is ambiguous: its point may separate thousands or decimals. Remove "
            "the thousands marks, or save the file with commas between its fields.",
            name, *value);
    }
    if (fields()[field].is_date)
        fail("The field \"{}\" holds dates, where numbers are needed. Choose another field.", name);
    const Json numbers = host().ask("numbers", {{"layer", id()}, {"field", field}});
    if (numbers.is_null()) {
        try {
            return read_text(labels(field));
        } catch (const gpm::Error& error) {
            fail("In the field \"{}\": {}", name, error.what());
        }
    }
    gpm::Values values = items_of<double>(numbers);
    if (chosen_) values = picked(values, *chosen_);
    for (Index row = 0; row < size(); ++row) {
        if (std::isinf(values[row]))
            fail("In the field \"{}\", feature {} is infinite. Correct it, or leave it empty.", name, feature_id(row));
    }
    return values;
}

gpm::Labels Rows::labels(int field) const {
    gpm::Labels all = host().ask("labels", {{"layer", id()}, {"field", field}});
    return chosen_ ? picked(all, *chosen_) : std::move(all);
}

int Rows::naming_field() const {
    for (const char* name : {"id", "name", "code"}) {
        const int position = find_field(fields(), name, host());
        if (position < 0) continue;
        const gpm::Labels values = labels(position);
        if (std::unordered_set(values.begin(), values.end()).size() == values.size()) return position;
    }
    return -1;
}

gpm::Labels Rows::names() const {
    const int field = naming_field();
    return field < 0 ? feature_numbers() : labels(field);
}

gpm::Labels Rows::feature_numbers() const {
    gpm::Labels ids;
    for (const std::int64_t number : feature_ids_) ids.push_back(std::to_string(number));
    return ids;
}

Coordinates Rows::points() const {
    Coordinates coordinates(size(), {gpm::unknown, gpm::unknown});
    for_each_shape([&](Index row, const Shape& shape) {
        if (shape.empty()) return;
        if (shape.kind != Shape::points) fail("{} must be points. Run Centroids on it first.", title());
        if (shape.parts.size() > 1)
            fail("{}: feature {} has several points. Run Multipart to Singleparts or Centroids on it first.", title(),
                 feature_id(row));
        if (located(shape.parts[0][0][0])) coordinates[row] = shape.parts[0][0][0];
    });
    return coordinates;
}

void Rows::read_shapes(Json details, const std::function<void(Index, Shape)>& take) const {
    details["layer"] = id();
    Index row = 0;
    Index read = 0;
    read_wkb(bytes_of(host().ask("shapes", std::move(details))), [&](Shape shape) {
        run_.progress.check();
        if (!chosen_ || std::binary_search(chosen_->begin(), chosen_->end(), read++)) take(row++, std::move(shape));
    });
}

void Rows::for_each_shape(const std::function<void(Index, Shape)>& take) const {
    if (!input_.is_table) return read_shapes({}, take);
    for (Index row = 0; row < size(); ++row) take(row, Shape::point(degrees_[row]));
}

void Rows::for_each_shape(const MetricCrs& metric, const Crs& crs, bool make_valid,
                          const std::function<void(Index, Shape)>& take) const {
    const auto check = [&](Index row, bool is_there) {
        if (!is_there)
            fail("{}: feature {} cannot be put in the map's CRS. Check the layer's own CRS.", title(), feature_id(row));
    };
    if (input_.is_table) {
        const Coordinates places = metric.in_crs(degrees_, crs_, crs);
        for (Index row = 0; row < size(); ++row) {
            check(row, located(places[row]) == located(degrees_[row]));
            take(row, Shape::point(places[row]));
        }
        return;
    }
    const Crs& from = crs_.is_valid() ? crs_ : metric.crs();
    read_shapes({{"source", from.key}, {"target", crs.key}, {"make_valid", make_valid}}, [&](Index row, Shape shape) {
        for (const Shape::Part& part : shape.parts) {
            for (const Coordinates& path : part) check(row, std::all_of(path.begin(), path.end(), located));
        }
        take(row, std::move(shape));
    });
}

std::vector<Shape> Rows::polygons(const MetricCrs& metric, const Crs& crs) const {
    std::vector<Shape> found;
    for_each_shape(metric, crs, false, [&](Index, Shape shape) {
        if (shape.empty()) return;
        if (shape.kind != Shape::polygons) fail("{} must be polygons.", title());
        found.push_back(std::move(shape));
    });
    if (found.empty()) fail("{} has no polygons.", title());
    return found;
}

void check_coordinates(const Coordinates& coordinates, const Crs& crs, const std::string& title, Run& run) {
    if (std::none_of(coordinates.begin(), coordinates.end(), located))
        fail("No feature of {} has coordinates. Check its geometries.", title);
    const auto odd = std::find_if(coordinates.begin(), coordinates.end(),
                                  [](const Coordinate& at) { return located(at) && !looks_like_degrees(at); });
    const bool all_degrees = odd == coordinates.end();
    if (!crs.is_valid() && all_degrees) {
        fail("{} has no CRS, and its coordinates look like degrees. Set its CRS: EPSG:4326 for longitude and latitude.",
             title);
    }
    if (!crs.is_valid()) run.warn("{} has no CRS. Its coordinates are taken as metres.", title);
    if (crs.is_geographic && !all_degrees) {
        fail(
            "{} has a CRS in degrees, but ({}, {}) is no longitude and latitude. Set the layer's true CRS, or check "
            "that x and y are not swapped.",
            title, significant((*odd)[0], 10), significant((*odd)[1], 10));
    }
    if (crs.is_valid() && !crs.is_geographic && all_degrees && bounds_of(coordinates).area() > 0) {
        run.warn(
            "{} has a projected CRS, but its coordinates look like degrees. If they are, set its CRS to EPSG:4326.",
            title);
    }
}

}  // namespace potential
