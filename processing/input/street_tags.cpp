#include "input/street_tags.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <map>
#include <regex>

#include "gpm/numbers.h"
#include "input/rows.h"

namespace potential {
namespace {

/// GDAL puts the tags without a field of their own there, as "tunnel"=>"yes","maxspeed"=>"30 mph".
constexpr const char* other_tags = "other_tags";
constexpr double km_per_mile = 1.609344;
constexpr double unclassed_speed = 30;

/// In km/h. It is 0 for the classes on which nobody travels.
const std::map<std::string, double>& class_speeds() {
    static const std::map<std::string, double> speeds{
        {"motorway", 100}, {"motorway_link", 60}, {"trunk", 80},        {"trunk_link", 50},
        {"primary", 60},   {"primary_link", 50},  {"secondary", 50},    {"secondary_link", 40},
        {"tertiary", 40},  {"tertiary_link", 30}, {"unclassified", 30}, {"residential", 30},
        {"service", 20},   {"track", 15},         {"cycleway", 15},     {"living_street", 10},
        {"pedestrian", 5}, {"footway", 5},        {"path", 5},          {"bridleway", 5},
        {"steps", 3},      {"proposed", 0},       {"planned", 0},       {"construction", 0},
        {"abandoned", 0},  {"disused", 0},        {"razed", 0},         {"raceway", 0}};
    return speeds;
}

/// The first number, in km/h: 50, 50;30, 48,3, [50, 30] or 30 mph. Unknown for a word, and for a speed that cannot be.
double speed_in(const std::string& text, bool is_in_miles) {
    static const std::regex pattern(R"([[']*(\d+(?:[.,]\d+)?).*)");
    static const std::regex miles("mph|mi");
    std::smatch found;
    const std::string start = cut(text, 40);
    if (!std::regex_match(start, found, pattern)) return gpm::unknown;
    const bool has_miles = std::regex_search(start, miles) || (is_in_miles && start.find('k') == std::string::npos);
    const double speed = number_of(replaced(found[1], ",", ".")) * (has_miles ? km_per_mile : 1);
    return speed > 0 && speed <= gpm::max_street_speed ? speed : gpm::unknown;
}

/// Besides yes and no, OpenStreetMap has values such as viaduct. A passage through a building is at street level.
bool is_marked(const std::string& value) {
    return !gpm::is_missing(value) && value != "building_passage" && truth_of(value).value_or(true);
}

}  // namespace

StreetTags::StreetTags(const VectorInput& input, const gpm::StreetSource& source, const Host& host) : source_(source) {
    const auto add = [&](const std::string& name) {
        const int field = find_field(input.fields, name, host);
        if (field < 0) return false;
        fields_.push_back(field);
        names_.push_back(input.fields[field].folded_name);
        return true;
    };
    const bool has_others = source.reads_tags && add(other_tags);
    if (!source.speed_field.empty()) {
        speed_tag_ = folded(source.speed_field, host);
        if (speed_tag_ == other_tags) speed_tag_ = "maxspeed";
        if (!add(source.speed_field) && !(has_others && speed_tag_ == "maxspeed"))
            fail("{} has no field \"{}\" for the speeds. Its fields are {}.", input.title, source.speed_field,
                 listed(input.field_names(), 30));
    }
    for (const char* name : {"highway", "fclass", "tunnel", "bridge", "motorroad"}) {
        if (source.reads_tags) add(name);
    }
}

std::string StreetTags::tag(const gpm::Labels& row, const std::string& name) const {
    const auto value_of = [&](const std::string& field) {
        const auto position = static_cast<Index>(std::find(names_.begin(), names_.end(), field) - names_.begin());
        return position < row.size() ? std::string_view(row[position]) : std::string_view();
    };
    std::string_view value = value_of(name);
    const std::string key = '"' + name + "\"=>\"";
    if (const Index at = value_of(other_tags).find(key); value.empty() && at != std::string_view::npos) {
        value = value_of(other_tags).substr(at + key.size());
        value = value.substr(0, value.find('"'));
    }
    return boost::to_lower_copy(trimmed(std::string(value)), std::locale::classic());
}

std::string StreetTags::street_class(const gpm::Labels& row) const {
    // Geofabrik's shapefiles have it as fclass, with classes such as track_grade2.
    const std::string name = tag(row, "highway").empty() ? tag(row, "fclass") : tag(row, "highway");
    return name.substr(0, name.find("_grade"));
}

std::vector<StreetKind> StreetTags::kinds(const std::vector<gpm::Labels>& rows, const gpm::Indices& counts) const {
    // A field of that name may hold something else, such as the numbers of the main roads.
    Index classed = 0;
    Index named = 0;
    for (Index k = 0; k < rows.size(); ++k) {
        const std::string name = street_class(rows[k]);
        classed += class_speeds().contains(name) ? counts[k] : 0;
        named += name.empty() ? 0 : counts[k];
    }
    const bool has_classes = source_.reads_tags && 2 * classed > named;
    const bool is_in_miles = source_.reads_tags && speed_tag_.find("mph") != std::string::npos;
    std::vector<StreetKind> kinds;
    for (const gpm::Labels& row : rows) {
        StreetKind& kind = kinds.emplace_back();
        kind.own_speed = speed_in(tag(row, speed_tag_), is_in_miles);
        if (!source_.reads_tags) continue;
        const std::string name = street_class(row);
        kind.is_classed = has_classes && class_speeds().contains(name);
        const double by_class = kind.is_classed ? class_speeds().at(name) : unclassed_speed;
        kind.is_street = !has_classes || (!name.empty() && by_class > 0);
        kind.has_limited_access = name.starts_with("motorway") || is_marked(tag(row, "tunnel")) ||
                                  is_marked(tag(row, "bridge")) || is_marked(tag(row, "motorroad"));
        kind.usual_speed = source_.default_speed.value_or(by_class);
    }
    return kinds;
}

}  // namespace potential
