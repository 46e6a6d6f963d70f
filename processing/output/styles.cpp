
#include "output/styles.h"

#include <numeric>

namespace potential {
namespace {

constexpr const char* blue = "#0072b2";
constexpr const char* sky = "#8ec9ee";
constexpr const char* grey = "#d9d9d9";
constexpr const char* amber = "#f3bd5c";
constexpr const char* red = "#d55e00";
/// For outlines, which must show on orange and on blue.
constexpr std::array shades{"#3b0f70", "#00795a", "#c51b7d", "#000000", "#8c510a", "#1f4fff"};

/// The properties are those of QGIS's simple symbols.
Json symbol_of(const char* kind, Json properties) {
    return {{"kind", kind}, {"properties", std::move(properties)}};
}

Json marker(const std::string& colour, double size, const std::string& shape = "circle") {
    return symbol_of(
        "marker",
        {{"name", shape}, {"color", colour}, {"size", size}, {"outline_color", "#222222"}, {"outline_width", 0.2}});
}

Json filling(const std::string& colour, const std::string& outline, double width) {
    return symbol_of("fill", {{"color", colour}, {"outline_color", outline}, {"outline_width", width}});
}

Json outline(const std::string& colour, double width) {
    return symbol_of("fill", {{"style", "no"}, {"outline_color", colour}, {"outline_width", width}});
}

Json line(const std::string& colour, double width) {
    return symbol_of("line", {{"color", colour}, {"width", width}});
}

Json arrow(double width, const std::string& colour) {
    // The head is long enough to show beside the site's marker.
    Json symbol = symbol_of("arrow", {{"is_curved", 0},
                                      {"arrow_start_width", width},
                                      {"arrow_width", width},
                                      {"head_length", 5 + width},
                                      {"head_thickness", 0.5 + width}});
    symbol["fill"] = filling(colour, "#ffffff", 0.1);
    return symbol;
}

struct Rule {
    std::string label;
    std::string filter;
    Json symbol;
    bool visible = true;
};

Style by_rules(const std::vector<Rule>& rules) {
    Style style;
    for (const Rule& rule : rules)
        style["rules"].push_back(
            {{"label", rule.label}, {"filter", rule.filter}, {"symbol", rule.symbol}, {"visible", rule.visible}});
    return style;
}

/// As text in one of QGIS's expressions.
std::string quoted_text(const std::string& text) {
    return '\'' + replaced(replaced(text, "\\", "\\\\"), "'", "''") + '\'';
}

/// Above 0.
double largest_of(const gpm::Values& values) {
    return std::accumulate(values.begin(), values.end(), 1e-9, [](double a, double b) { return std::fmax(a, b); });
}

/// A rule for each of the first owners, and one for the rest.
std::vector<Rule> owner_rules(const gpm::Labels& owners, const std::function<Json(const std::string&)>& symbol,
                              const std::string& field) {
    const gpm::Labels colours{blue, red, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
    std::vector<Rule> rules;
    for (const std::string& owner : owners) {
        if (owner.empty() || rules.size() == colours.size()) continue;
        rules.push_back({owner, field + " = " + quoted_text(owner), symbol(colours[rules.size()])});
    }
    if (rules.empty()) return {{"All", {}, symbol(blue)}};
    if (rules.size() < owners.size()) rules.push_back({"Others", "ELSE", symbol("#999999")});
    return rules;
}

/// Over `low` and up to `high`; either may be infinite.
Rule class_rule(const std::string& expression, double low, double high, const std::string& unit, const Json& symbol) {
    const std::string over = expression + " > " + significant(low, 12);
    const std::string up_to = expression + " <= " + significant(high, 12);
    if (std::isinf(high)) return {phrase("{1}: over {0}", low, unit), over, symbol};
    if (std::isinf(low)) return {phrase("{1}: up to {0}", high, unit), up_to, symbol};
    return {phrase("{2}: {0} to {1}", low, high, unit), over + " and " + up_to, symbol};
}

Style by_volume(double largest, const std::string& unit, const std::function<Json(double)>& symbol) {
    const double top = round_step(largest > 0 ? 0.7 * largest : 1);
    const double middle = round_step(0.6 * top);
    const std::array edges{gpm::infinity, top, middle, round_step(0.6 * middle), -gpm::infinity};
    const std::array widths{1.2, 0.7, 0.3, 0.15};
    std::vector<Rule> rules;
    for (Index k = 0; k < widths.size(); ++k)
        rules.push_back(class_rule("abs(volume)", edges[k + 1], edges[k], unit, symbol(widths[k])));
    rules.back().visible = false;
    return by_rules(rules);
}

}  // namespace

Style raster_style(const ColourScale& scale, const std::string& unit) {
    Style style{{"title", unit}, {"low_label", scale.low_label()}, {"high_label", scale.high_label()}};
    const std::vector<Colour>& colours = scale.colours();
    for (Index k = 0; k < colours.size(); ++k) {
        const double value = scale.value_at(static_cast<double>(k) / static_cast<double>(colours.size() - 1));
        style["stops"].push_back(
            {{"value", value}, {"colour", colour_name(colours[k])}, {"label", scale.label(value)}});
    }
    return style;
}

Style ranked_style(Index count, bool dark) {
    const bool many = count > 40;
    return {{"symbol", marker(dark ? "#000000" : "#ffffff", many ? 4.4 : 5.4)},
            {"labels", {{"field", "rank"}, {"size", many ? 6 : 9}, {"colour", dark ? "#ffffff" : "#000000"}}}};
}

Style plan_style(Index count) {
    const double size = count > 40 ? 4.4 : 5.4;
    Style style = by_rules({{"Open", "status = 'opened'", marker(blue, size)},
                            {"Move here", "status = 'moved'", marker(blue, 1.3 * size, "diamond")},
                            {"Close", "status = 'closed'", marker("#000000", size, "square")}});
    style["labels"] = ranked_style(count, true)["labels"];
    return style;
}

Style transfer_style(double largest, const std::string& unit) {
    return by_volume(largest, unit, [](double width) { return arrow(width, red); });
}

Style flow_style(const gpm::Values& volumes, const std::string& unit) {
    return by_volume(largest_of(volumes) / 2, unit, [](double width) { return line(blue, width / 2); });
}

Style reach_style() {
    return by_rules({{"New outlet", "status = 'opened'", outline(blue, 0.7)},
                     {"Today's", "status = 'kept'", outline("#222222", 0.15)}});
}

Style performance_style() {
    return by_rules({{"Far above what its place suggests", "loo_z > 2", marker(blue, 3.4)},
                     {"Above", "loo_z > 1 and loo_z <= 2", marker(sky, 2.6)},
                     {"As expected", "abs(loo_z) <= 1", marker(grey, 2)},
                     {"Below", "loo_z < -1 and loo_z >= -2", marker(amber, 2.6)},
                     {"Far below", "loo_z < -2", marker(red, 3.4)},
                     {"No sales known", "loo_z is null", marker("#ffffff", 1.8, "square")}});
}

Style review_style(double flagged) {
    const std::string low = significant(flagged, 6);
    const std::string high = significant(100 - flagged, 6);
    return by_rules({{"Flagged: far short", "loo_pct < " + low, marker(red, 3.8, "square")},
                     {"Short", "loo_pct >= " + low + " and loo_pct < 25", marker(amber, 2.6)},
                     {"As its place should give", "loo_pct >= 25 and loo_pct <= 75", marker(grey, 2)},
                     {"Ahead", "loo_pct > 75 and loo_pct <= " + high, marker(sky, 2.6)},
                     {"Far ahead", "loo_pct > " + high, marker(blue, 3.4)},
                     {"No sales known", "loo_pct is null", marker("#ffffff", 1.8, "square")}});
}

Style comparable_style() {
    return by_rules({{"Most alike", "rank = 1", line(blue, 0.5)}, {"Alike", "rank > 1", line(blue, 0.15)}});
}

Style scenario_style() {
    const std::string kept = "status = 'kept' and ";
    return by_rules({{"Opened", "status = 'opened' and own = 1", marker(blue, 5.5, "star")},
                     {"Opened by a rival", "status = 'opened' and own = 0", marker(red, 5.5, "star")},
                     {"Moved here", "status = 'moved'", marker(blue, 4.4, "diamond")},
                     {"Closed", "status = 'closed'", marker("#000000", 3.4, "square")},
                     {"Gains over 1%", kept + "change > 0.01 * abs(before)", marker(sky, 3)},
                     {"Loses 1% to 5%", kept + "-change > 0.01 * abs(before) and -change <= 0.05 * abs(before)",
                      marker(amber, 2.6)},
                     {"Loses over 5%", kept + "-change > 0.05 * abs(before)", marker(red, 3.4)},
                     {"Hardly changes", kept + "abs(change) <= 0.01 * abs(before)", marker(grey, 1.8)}});
}

Style validation_style() {
    return by_rules({{"Sold more than its interval", "observed > sales_hi", marker(blue, 3.2)},
                     {"Within its 95% interval", "observed >= sales_lo and observed <= sales_hi", marker(grey, 2)},
                     {"Sold less than its interval", "observed < sales_lo", marker(red, 3.2)}});
}

Style sized_style(const std::string& field, const gpm::Values& values, const std::string& unit) {
    const double step = round_step(largest_of(values) / 2.5);
    const std::array edges{-gpm::infinity, step, 2 * step, 3 * step, gpm::infinity};
    std::vector<Rule> rules;
    for (Index k = edges.size() - 1; k > 0; --k) {
        rules.push_back(
            class_rule(field, edges[k - 1], edges[k], unit, marker("#ffffff", 0.9 * static_cast<double>(k + 1))));
    }
    rules.push_back({"Unknown", field + " is null", marker(grey, 1.8, "square")});
    return by_rules(rules);
}

Style chain_style(gpm::Labels chains, const gpm::Values& sales) {
    std::sort(chains.begin(), chains.end());
    chains.erase(std::unique(chains.begin(), chains.end()), chains.end());
    const auto sized = [&](const std::string& colour) {
        Json symbol = marker(colour, 2.6);
        symbol["size_by"] = "1.5 + 2.5 * max(0, coalesce(sales, 0)) / " + significant(largest_of(sales), 6);
        return symbol;
    };
    return by_rules(owner_rules(chains, sized, "chain"));
}

Style outline_style() {
    return {{"symbol", outline("#222222", 0.5)}};
}

gpm::Values catchment_shades(const Coordinates& outlets, const gpm::Labels& owners) {
    constexpr Index looks_back = 1000;
    gpm::Indices order = all_of_size(outlets.size());
    std::ranges::sort(order, [&](Index a, Index b) {
        return std::tie(owners[a], outlets[a], a) < std::tie(owners[b], outlets[b], b);
    });
    gpm::Values chosen(outlets.size());
    for (Index k = 0; k < order.size(); ++k) {
        const Coordinate& at = outlets[order[k]];
        gpm::Values nearest(shades.size(), gpm::infinity);
        for (Index m = k; m-- > 0 && k - m <= looks_back && owners[order[m]] == owners[order[k]];) {
            const Coordinate& other = outlets[order[m]];
            double& least = nearest[static_cast<Index>(chosen[order[m]])];
            least = std::min(least, (other[0] - at[0]) * (other[0] - at[0]) + (other[1] - at[1]) * (other[1] - at[1]));
        }
        chosen[order[k]] = static_cast<double>(std::ranges::max_element(nearest) - nearest.begin());
    }
    return chosen;
}

Style catchment_style(const gpm::Labels& owners, bool first_is_own) {
    Json symbol = outline(shades[0], 0.4);
    symbol["outline_by"] = phrase("array_get(array('{}'), shade)", joined({shades.begin(), shades.end()}, "', '"));
    std::vector<Rule> rules = owner_rules(
        owners, [&](const std::string&) { return symbol; }, "owner");
    for (Index k = 1; k < rules.size(); ++k) {
        rules[k].symbol["properties"].update({{"outline_style", "dash"}, {"outline_width", 0.25}});
        // Everyone's catchments together are a tangle.
        rules[k].visible = !first_is_own;
    }
    return by_rules(rules);
}

Style zone_style(double per_head, const std::string& unit) {
    const std::array edges{-gpm::infinity, 0.7, 0.9, 1.1, 1.3, gpm::infinity};
    const ColourScale scale(Ramp::diverging, {});
    std::vector<Rule> rules;
    for (Index k = 0; k + 1 < edges.size(); ++k) {
        const std::string colour = colour_name(scale.colours()[k]);
        rules.push_back(class_rule("per_head", two_digits(edges[k] * per_head), two_digits(edges[k + 1] * per_head),
                                   phrase("{} a head", unit), filling(colour, "#777777", 0.1)));
    }
    return by_rules(rules);
}

Style problem_style() {
    return by_rules({{"Doubtful row", {}, marker(amber, 3.2, "triangle")}});
}

Style street_style() {
    return by_rules({{"Busy", "speed > 40", line("#555555", 0.5)}, {"Quiet", "speed <= 40", line("#909090", 0.1)}});
}

Style river_style() {
    return {{"symbol", line(sky, 2.2)}};
}

}  // namespace potential
