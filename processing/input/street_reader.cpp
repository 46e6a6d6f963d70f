#include "input/street_reader.h"

#include "geo/shape.h"
#include "gpm/numbers.h"
#include "input/rows.h"

namespace potential {
namespace {

/// In metres. Farther from a street than this, a place probably lies beyond the layer.
constexpr double longest_walk = 500;

Index count_far(const gpm::Streets& streets, const gpm::Points& places) {
    const gpm::Values walks = streets.walks(places);
    return static_cast<Index>(std::count_if(walks.begin(), walks.end(),
                                            [](double walk) { return walk > longest_walk && std::isfinite(walk); }));
}

gpm::Values read_speeds(const gpm::Labels& texts, const std::string& field, Run& run) {
    gpm::Values speeds;
    try {
        speeds = gpm::read_numbers(texts);
    } catch (const gpm::Error& error) {
        fail("The speeds in \"{}\" must be plain numbers, in km/h. {}", field, error.what());
    }
    const auto lacking = static_cast<Index>(std::count_if(
        speeds.begin(), speeds.end(), [](double speed) { return !(speed > 0 && speed <= gpm::max_street_speed); }));
    if (lacking > 0 && lacking < speeds.size())
        run.warn("Streets whose \"{}\" is empty, 0 or over {} km/h: {} of {}. They get the median speed of the others.",
                 field, gpm::max_street_speed, lacking, speeds.size());
    return speeds;
}

/// Streets can be millions, so no feature is kept.
gpm::StreetLines read_lines(const VectorInput& input, const std::string& speed_field, const MetricCrs& metric,
                            Run& run) {
    const int speed = speed_field.empty() ? -1 : find_field(input.fields, speed_field, run.host);
    if (speed < 0 && !speed_field.empty())
        fail("{} has no field \"{}\" for the speeds. Its fields are {}.", input.title, speed_field,
             listed(input.field_names(), 30));
    const Json read = run.host.ask(
        "read_lines", {{"layer", input.id}, {"field", speed}, {"most_segments", gpm::max_street_segments}});
    if (read.is_null())
        fail(
            "{} has more than {} straight segments, which is the limit. Clip it to the area, simplify it, or leave out "
            "the smallest streets.",
            input.title, gpm::max_street_segments);
    gpm::StreetLines lines;
    Coordinates vertices;
    gpm::Labels speeds;
    Index row = 0;
    read_wkb(bytes_of(read.at("shapes")), [&](const Shape& shape) {
        if (!shape.empty() && shape.kind != Shape::lines) fail("{} must be lines.", input.title);
        for (const Shape::Part& part : shape.parts) {
            vertices.insert(vertices.end(), part[0].begin(), part[0].end());
            lines.sizes.push_back(part[0].size());
            if (speed >= 0) speeds.push_back(read.at("labels").at(row));
        }
        if (++row % 1024 == 0) run.progress.check();
    });
    if (vertices.empty()) fail("{} has no lines. Check its filter and its selection.", input.title);
    if (input.crs.is_valid() || !metric.crs().is_geographic) check_coordinates(vertices, input.crs, input.title, run);
    lines.vertices = metric.places(vertices, input.crs);
    if (speed >= 0) lines.speeds = read_speeds(speeds, speed_field, run);
    return lines;
}

std::shared_ptr<const gpm::Streets> read_streets(const VectorInput& input, const gpm::StreetSource& source,
                                                 const gpm::Points& outlets, const MetricCrs& metric, Run& run) {
    auto streets = std::make_shared<const gpm::Streets>(read_lines(input, source.speed_field, metric, run),
                                                        source.summary.speed, run.progress);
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
    if (gpm::known(summary.speed))
        run.say("Travel time counts. A range in metres is at the typical {} km/h, so 1 minute is {}.", summary.speed,
                length_text(summary.speed * 1000 / 60));
    check_walks(*streets, outlets, "Outlets", run);
    return streets;
}

}  // namespace

void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run) {
    if (const Index far = count_far(streets, places); 20 * far > places.size())
        run.warn(
            "About {} of the area lies over {} from every street. Distances there go in a straight line to the "
            "nearest, so such places seem more remote than they may be. Extend the streets, or leave those places out "
            "of the trading area (MASK).",
            percent(static_cast<double>(far) / static_cast<double>(places.size())), length_text(longest_walk));
}

void check_walks(const gpm::Streets& streets, const gpm::Points& places, const std::string& what, Run& run) {
    if (const Index far = count_far(streets, places); far > 0)
        run.warn(
            "{} that lie over {} from every street: {} of {}. Their distances go in a straight line, to the nearest "
            "street or to each other. Streets that cover the whole area are better.",
            what, length_text(longest_walk), far, places.size());
}

std::shared_ptr<const gpm::Streets> new_streets(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const std::optional<FieldName> speed = run.arguments.field("SPEED_FIELD");
    if (input == nullptr && speed) fail("{} needs {}.", speed->parameter, run.arguments.title("STREETS"));
    if (input == nullptr) return nullptr;
    gpm::StreetSource source{input->origin, speed ? speed->name : std::string()};
    auto streets = read_streets(*input, source, outlets, MetricCrs(provenance, run.host), run);
    source.summary = streets->summary();
    provenance.streets = source;
    return streets;
}

std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const std::optional<gpm::StreetSource>& fitted = model.provenance.streets;
    if (input == nullptr)
        fail(
            "The streets that the model was fitted with (\"{}\") are not in the project, nor where they were, nor "
            "beside the model. Give them as STREETS.",
            fitted->layer.name);
    auto streets = read_streets(*input, *fitted, model.fit.outlets.places, MetricCrs(model.provenance, run.host), run);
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
