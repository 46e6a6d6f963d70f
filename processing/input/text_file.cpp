#include "input/text_file.h"

#include <regex>

namespace potential {
namespace {

/// The first field that is named by one of these words, perhaps among others; else -1.
int axis_field(const std::vector<Field>& fields, const std::string& words) {
    const std::regex expression("(.*[_ .])?(" + words + ")([_ .(].*)?");
    const auto found = std::find_if(fields.begin(), fields.end(), [&](const Field& field) {
        return std::regex_match(cut(field.folded_name, 100), expression);
    });
    return found == fields.end() ? -1 : static_cast<int>(found - fields.begin());
}

}  // namespace

void check_dropped_lines(const Rows& rows, Run& run) {
    gpm::Labels dropped;
    for (const Json& line : run.host.ask("unread_lines", {{"layer", rows.id()}})) {
        const std::string text = line.at("text");
        if (text.find_first_of("0123456789") != std::string::npos)
            dropped.push_back(phrase("line {}: {}", line.at("number").get<int>(), text));
    }
    if (dropped.size() > rows.size()) {
        fail(
            "{}: QGIS cannot read the coordinates of {} of its {} rows ({}). Check the delimiter. With decimal commas, "
            "add &decimalPoint=, to its address; remove any thousands marks from them.",
            rows.title(), dropped.size(), rows.size() + dropped.size(), listed(dropped, 3));
    }
    if (!dropped.empty())
        run.warn("{}: QGIS dropped {} rows whose coordinates it cannot read: {}.", rows.title(), dropped.size(),
                 listed(dropped, 5));
}

std::optional<std::string> doubtful_point(const Rows& rows, int field) {
    std::optional<std::string> doubtful;
    for (const std::string text :
         rows.host().ask("decimals_beside_semicolons", {{"layer", rows.id()}, {"field", field}})) {
        const double size = std::abs(number_of(text));
        if (size >= 1 && size < 1000 && text.ends_with(fixed(size, 3))) {
            doubtful = doubtful.value_or(fixed(size, 3));
        } else if (size > std::floor(size)) {
            return {};
        }
    }
    return doubtful;
}

std::string header_advice(const VectorInput& input) {
    if (input.has_cut_heading)
        return "A heading has a line break in it, and the columns after that were not read. Remove the line breaks, or "
               "add the file as a delimited text layer.";
    const std::vector<Field>& fields = input.fields;
    const std::regex made_up("field_?\\d+");
    if (std::all_of(fields.begin(), fields.end(),
                    [&](const Field& field) { return std::regex_match(cut(field.folded_name, 100), made_up); }))
        return "Its first row was not taken for the column names. That happens if some of them are numbers, such as "
               "years: make them text, as in \"sales 2021\". Remove any rows above them too.";
    return "If those are not its columns, the header was not found: remove any rows above the column names, and check "
           "the delimiter.";
}

std::string loading_advice(const Rows& rows, const VectorInput& input) {
    const std::string advice = phrase("It has no longitude and latitude among its fields ({}). {} ",
                                      listed(input.field_names()), header_advice(input));
    const int x = axis_field(input.fields, "x|east|easting");
    const int y = axis_field(input.fields, "y|north|northing");
    const auto has_comma = [&](int field) {
        return field >= 0 && rows.labels(field)[0].find(',') != std::string::npos;
    };
    const Json address = rows.host().ask("points_address", {{"layer", rows.id()},
                                                            {"x", x < 0 ? "X_COLUMN" : input.fields[x].name},
                                                            {"y", y < 0 ? "Y_COLUMN" : input.fields[y].name},
                                                            {"decimal_comma", has_comma(x) || has_comma(y)}});
    if (address.is_null())
        return advice +
               "Make points from its coordinate fields with \"Create points layer from table\" "
               "(native:createpointslayerfromtable), and use those.";
    return advice + phrase(
                        "Add it as a delimited text layer, or give this address in its place, quotes included. Add "
                        "&crs=EPSG: and the code of its CRS before the last quote.\n\"{}\"",
                        address.get<std::string>());
}

}  // namespace potential
