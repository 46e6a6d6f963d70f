#include "input/street_reader.h"

#include "geo/shape.h"
#include "gpm/street_excerpt.h"
#include "input/street_tags.h"

namespace potential {
namespace {

/// In metres. Farther from a street than this, a place probably lies beyond the layer.
constexpr double longest_walk = 500;

/// A place is on a fragment if that is nearer by these metres than the streets. A shop's own car park is no island.
constexpr double island_gap = 75;
/// Overpasses make under a tenth of a real network's meetings and crossings.
constexpr double most_crossings = 0.25;

gpm::Indices far_from_streets(const gpm::Values& walks) {
    gpm::Indices far;
    for (Index i = 0; i < walks.size(); ++i) {
        if (walks[i] > longest_walk && std::isfinite(walks[i])) far.push_back(i);
    }
    return far;
}

void tell_speeds(const std::vector<StreetKind>& kinds, const gpm::Indices& counts, const gpm::StreetSource& source,
                 Run& run) {
    Index streets = 0;
    Index lacking = 0;
    bool has_classes = false;
    for (Index k = 0; k < kinds.size(); ++k) {
        streets += kinds[k].is_street ? counts[k] : 0;
        lacking += kinds[k].is_street && !gpm::known(kinds[k].own_speed) ? counts[k] : 0;
        has_classes = has_classes || kinds[k].is_classed;
    }
    if (lacking == streets && !has_classes && !source.default_speed)
        fail("The field \"{}\" holds no speeds, such as 50 or 30 mph. Choose another, or set DEFAULT_SPEED alone.",
             source.speed_field);
    const std::string instead = !source.reads_tags     ? "the median speed of the others"
                                : source.default_speed ? phrase("{} km/h", *source.default_speed)
                                : has_classes
                                    ? "the usual speed of their class. DEFAULT_SPEED gives them one of your own"
                                    : "30 km/h. DEFAULT_SPEED gives them another speed";
    if (lacking == streets) return run.say("No street has a speed of its own. They get {}.", instead);
    if (lacking > 0)
        run.warn("For some streets, \"{}\" is empty, a word, 0 or over {} km/h: {} of {}. They get {}.",
                 source.speed_field, gpm::max_street_speed, lacking, streets, instead);
}

/// The kind of each line that the host has read. What is amiss is told only of the whole layer.
std::vector<StreetKind> kinds_of_lines(const Json& read, const StreetTags& tags, const gpm::StreetSource& source,
                                       bool is_whole, Run& run) {
    const auto positions = items_of<std::uint32_t>(read.at("kinds"));
    gpm::Indices counts(read.at("labels").size());
    for (const Index k : positions) ++counts[k];
    const std::vector<StreetKind> kinds = tags.kinds(read.at("labels"), counts);
    if (is_whole && !source.speed_field.empty() && !kinds.empty()) tell_speeds(kinds, counts, source, run);
    std::vector<StreetKind> of_lines(positions.size());
    std::transform(positions.begin(), positions.end(), of_lines.begin(), [&](Index k) { return kinds[k]; });
    if (!is_whole) return of_lines;
    const auto count = [&](const auto& test) {
        return static_cast<Index>(std::count_if(of_lines.begin(), of_lines.end(), test));
    };
    if (const Index others = count(std::not_fn(&StreetKind::is_street)); others > 0)
        run.say(
            "Some lines are left out because their \"highway\" is empty or names no street, as a river's or a "
            "railway's is: {}.",
            others);
    if (const Index limited = count([](const StreetKind& kind) { return kind.is_street && kind.has_limited_access; });
        limited > 0)
        run.say("Tunnels, bridges and motorways are entered only at their junctions: {}.", limited);
    return of_lines;
}

/// Streets can be millions, so no feature is kept. With boxes, in the layer's CRS, only the lines that meet them.
gpm::StreetLines read_lines(const VectorInput& input, const gpm::StreetSource& source, const MetricCrs& metric,
                            Run& run, const std::vector<std::array<double, 4>>& boxes = {}) {
    const StreetTags tags(input, source, run.host);
    const Json read = run.host.ask("read_lines", {{"layer", input.id},
                                                  {"fields", tags.fields()},
                                                  {"most_segments", gpm::max_street_segments},
                                                  {"boxes", boxes}});
    const auto refuse = [&] {
        fail(
            "{} has more than {} straight segments, which is the limit. Clip it to the area, simplify it, or leave out "
            "the smallest streets.",
            input.title, gpm::max_street_segments);
    };
    if (read.is_null()) refuse();
    const std::vector<StreetKind> kinds = kinds_of_lines(read, tags, source, boxes.empty(), run);
    const bool is_timed = !source.speed_field.empty() || source.default_speed;
    gpm::StreetLines lines;
    Coordinates vertices;
    Index row = 0;
    read_wkb(bytes_of(read.at("shapes")), [&](const Shape& shape) {
        if (!shape.empty() && shape.kind != Shape::lines) fail("{} must be lines.", input.title);
        const StreetKind& kind = kinds.at(row);
        for (const Shape::Part& part : shape.parts) {
            if (!kind.is_street) break;
            vertices.insert(vertices.end(), part[0].begin(), part[0].end());
            lines.sizes.push_back(part[0].size());
            lines.limited_access.push_back(kind.has_limited_access);
            if (is_timed) lines.speeds.push_back(gpm::known(kind.own_speed) ? kind.own_speed : kind.usual_speed);
        }
        if (vertices.size() > lines.sizes.size() + gpm::max_street_segments) refuse();
        if (++row % 1024 == 0) run.progress.check();
    });
    if (vertices.empty() && !boxes.empty()) return lines;
    if (vertices.empty())
        fail(
            "{} has no lines. Check its filter and its selection. In a file of several layers, such as an "
            "OpenStreetMap extract, name the one with the lines: add |layername=lines to its path.",
            input.title);
    if (input.crs.is_valid() || !metric.crs().is_geographic) check_coordinates(vertices, input.crs, input.title, run);
    lines.vertices = metric.places(vertices, input.crs);

    return lines;
}

std::shared_ptr<const gpm::Streets> read_streets(const VectorInput& input, const gpm::StreetSource& source,
                                                 const gpm::Points& outlets, const MetricCrs& metric, Run& run) {
    auto streets = std::make_shared<const gpm::Streets>(read_lines(input, source, metric, run), source.summary.speed,
                                                        run.progress);
    streets->check_size(outlets);
    const gpm::Values walks = streets->walks(outlets);
    if (const double nearest = *std::min_element(walks.begin(), walks.end()); nearest > longest_walk)
        fail("No outlet lies near {}: the nearest is {} away. Check the layer, and its CRS.", input.title,
             length_text(nearest));
    const gpm::Streets::Summary& summary = streets->summary();
    const double loose = summary.fragment_metres / (summary.metres + summary.fragment_metres);
    run.say("Distances go along {} of streets, with {} junctions. Loose fragments left out: {}.",
            length_text(summary.metres), summary.junctions, length_text(summary.fragment_metres));
    const std::string advice =
        "If they should meet, close gaps of over 1 m with \"Snap geometries to layer\", and run \"Split with lines\" "
        "where lines cross without a vertex.";
    if (loose > 0.1)
        run.warn("{} of the streets' length lies in loose fragments, which are left out. {}", percent(loose), advice);
    if (summary.parts > 1)
        run.warn("The streets fall into {} parts, between which nobody can travel or compete. {}", summary.parts,
                 advice);
    if (summary.crossing_share > most_crossings)
        run.warn(
            "At about {} of the places where streets meet or cross, they share no vertex. Each of those counts as an "
            "overpass, so routes are too long and outlets compete too little. If they are junctions, run \"Split with "
            "lines\" on the streets, with the streets as both layers.",
            percent(summary.crossing_share));
    if (gpm::known(summary.speed))
        run.say("Travel time counts. A range in metres is at the typical {} km/h, so 1 minute is {}.", summary.speed,
                length_text(summary.speed * 1000 / 60));

    return streets;
}

}  // namespace

void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run) {
    if (const Index far = far_from_streets(streets.walks(places)).size(); 20 * far > places.size())
        run.warn(
            "About {} of the area lies over {} from every street. Distances there go in a straight line to the "
            "nearest, so such places seem more remote than they may be. Extend the streets, or leave those places out "
            "of the trading area (MASK).",
            percent(static_cast<double>(far) / static_cast<double>(places.size())), length_text(longest_walk));
}

OffStreets check_street_access(const gpm::Streets& streets, const gpm::Points& places, const std::string& what,
                               Run& run) {
    const gpm::Values walks = streets.walks(places);
    const gpm::Values to_fragments = streets.fragment_walks(places);
    OffStreets off{far_from_streets(walks)};
    for (Index i = 0; i < places.size(); ++i) {
        if (to_fragments[i] < std::min(walks[i] - island_gap, walks[i] / 2) && to_fragments[i] < longest_walk)
            off.on_fragments.push_back(i);
    }
    if (!off.far.empty())
        run.warn(
            "Some {} lie over {} from every street: {} of {}. Their distances go in a straight line, to the nearest "
            "street or to each other. Streets that cover the whole area are better.",
            what, length_text(longest_walk), off.far.size(), places.size());
    if (!off.on_fragments.empty())
        run.warn(
            "Some {} lie on a loose fragment of the streets, such as an island's: {} of {}. The fragment is left out, "
            "so they go straight to the nearest other street, even over water. Draw the bridge or the ferry that joins "
            "it, or leave them out.",
            what, off.on_fragments.size(), places.size());
    return off;
}

void declare_streets(Declarations& declare) {
    declare.features({"STREETS", "Streets",
                      "Give a line layer to measure distances along the streets, so that they do not cut across rivers "
                      "or railways. It should cover the whole area."},
                     Declarations::lines, Declarations::optional);
}

void declare_speeds(Declarations& declare) {
    declare.advanced().field({"SPEED_FIELD", "Streets' speed, in km/h",
                              "Choose this field to count travel time instead of distance. Values such as 30 mph are "
                              "converted. Reports then give minutes, and a range in metres is taken at the streets' "
                              "median speed. A model that was fitted along streets keeps its own speeds."},
                             Declarations::optional, "STREETS");
    declare.advanced().number({"DEFAULT_SPEED", "Speed of streets without one, in km/h",
                               "The speed of streets whose speed field is empty, or of all streets if there is no such "
                               "field. Use 5 for walking. If you leave it empty, such a street gets the usual speed of "
                               "its class in OpenStreetMap, or else 30."},
                              {}, {2, gpm::max_street_speed});
}

std::shared_ptr<const gpm::Streets> new_streets(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    for (const char* id : {"SPEED_FIELD", "DEFAULT_SPEED"}) {
        if (input == nullptr && run.arguments.has(id))
            fail("{} needs {}.", run.arguments.title(id), run.arguments.title("STREETS"));
    }
    if (input == nullptr) return nullptr;
    gpm::StreetSource source{.layer = input->origin,
                             .speed_field = run.arguments.text("SPEED_FIELD").value_or(""),
                             .reads_tags = true,
                             .default_speed = run.arguments.number("DEFAULT_SPEED")};
    auto streets = read_streets(*input, source, outlets, MetricCrs(provenance, run.host), run);
    source.summary = streets->summary();
    source.features = run.host.ask("count_features", {{"layer", input->id}});
    provenance.streets = source;
    return streets;
}

std::shared_ptr<const gpm::Streets> streets_around(const Rows& sites, const gpm::Model& model, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const double radius = gpm::excerpt_radius(model.fit, sites.size());
    if (input == nullptr || !std::isfinite(radius)) return nullptr;
    // Streets that may have changed must be compared whole.
    const gpm::StreetSource& fitted = *model.provenance.streets;
    if (run.arguments.has("STREETS") || fitted.features == 0 ||
        run.host.ask("count_features", {{"layer", input->id}}) != fitted.features)
        return nullptr;
    const MetricCrs metric(model.provenance, run.host);
    const Crs& crs = input->crs.is_valid() ? input->crs : metric.crs();
    Coordinates points = metric.in_crs(sites.points(), sites.crs().is_valid() ? sites.crs() : metric.crs(), crs);
    std::erase_if(points, std::not_fn(located));
    std::vector<std::array<double, 4>> boxes;
    const double step = crs.is_geographic ? 1e-3 : 1;
    for (const auto& [x, y] : points) {
        const auto [across, down] = metric.step_lengths({x, y}, {step, 0}, {0, step}, crs);
        const double width = step * radius / across;
        const double height = step * radius / down;
        if (!std::isfinite(width + height) || (crs.is_geographic && std::abs(x) + width > 180)) return nullptr;
        boxes.push_back({x - width, y - height, x + width, y + height});
    }
    if (boxes.empty()) return nullptr;
    auto streets =
        gpm::street_excerpt(model.fit, metric.places(points, crs), read_lines(*input, fitted, metric, run, boxes),
                            fitted.summary.speed, run.progress);
    if (streets)
        run.say("Distances go along the streets, of which those within {} of the sites were read.",
                length_text(radius));
    return streets;
}

std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const std::optional<gpm::StreetSource>& fitted = model.provenance.streets;
    if (input == nullptr)
        fail(
            "The streets that the model was fitted with (\"{}\") are not in the project, nor where they were, nor "
            "beside the model. Give them as STREETS. That is always needed for a format that can point to other data, "
            "such as VRT.",
            fitted->layer.name);
    auto streets = read_streets(*input, *fitted, model.fit.outlets.places, MetricCrs(model.provenance, run.host), run);
    check_street_access(*streets, model.fit.outlets.places, "Outlets", run);
    const gpm::Streets::Summary& now = streets->summary();
    const gpm::Streets::Summary& then = fitted->summary;
    if (now.junctions == then.junctions && std::abs(now.travel / then.travel - 1) < 1e-6) return streets;
    const std::string difference = phrase(
        "These streets, or their speeds, differ from the fit's. They have {} junctions and are {} long, against {} and "
        "{}.",
        now.junctions, length_text(now.metres), then.junctions, length_text(then.metres));
    if (!run.arguments.has("STREETS"))
        fail("{} The layer \"{}\" has changed, or was filtered. Give the streets to use as STREETS.", difference,
             fitted->layer.name);
    run.warn("{} They are taken as the streets on which today's sales were made.", difference);
    return streets;
}

}  // namespace potential
