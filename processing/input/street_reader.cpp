#include "input/street_reader.h"

#include <qgsfeatureiterator.h>

#include "geo/region.h"
#include "gpm/numbers.h"
#include "input/rows.h"

namespace potential {
namespace {

/// In metres. Farther from a street than this, a place probably lies beyond the layer.
constexpr double longest_walk = 500;

void check_segments(double count, const VectorInput& input) {
    if (count > gpm::max_street_segments)
        fail(QObject::tr("%1 has more than %2 straight segments, which is the limit. Clip it to the area, simplify it, "
                         "or leave out the smallest streets."),
             input.title, gpm::max_street_segments);
}

Index count_far(const gpm::Streets& streets, const gpm::Points& places) {
    const gpm::Values walks = streets.walks(places);
    return static_cast<Index>(std::count_if(walks.begin(), walks.end(),
                                            [](double walk) { return walk > longest_walk && std::isfinite(walk); }));
}

gpm::Values read_speeds(const gpm::Labels& texts, const QString& field, Run& run) {
    gpm::Values speeds;
    try {
        speeds = gpm::read_numbers(texts);
    } catch (const gpm::Error& error) {
        fail(QObject::tr("The speeds in \"%1\" must be plain numbers, in km/h. %2"), field, std::string(error.what()));
    }
    const auto lacking = static_cast<Index>(std::count_if(
        speeds.begin(), speeds.end(), [](double speed) { return !(speed > 0 && speed <= gpm::max_street_speed); }));
    if (lacking > 0 && lacking < speeds.size())
        run.warn(QObject::tr("Streets whose \"%1\" is empty, 0 or over %2 km/h: %3 of %4. They get the median speed of "
                             "the others."),
                 field, gpm::max_street_speed, lacking, speeds.size());
    return speeds;
}

/// Streets can be millions, so no feature is kept.
gpm::StreetLines read_lines(const VectorInput& input, const QString& speed_field, const MetricCrs& metric, Run& run) {
    const QgsFields fields = input.source->fields();
    const int speed = speed_field.isEmpty() ? -1 : find_field(fields, speed_field);
    if (speed < 0 && !speed_field.isEmpty())
        fail(QObject::tr("%1 has no field \"%2\" for the speeds. Its fields are %3."), input.title, speed_field,
             listed(fields.names(), 30));
    check_segments(static_cast<double>(input.source->featureCount()), input);
    QgsFeatureIterator features = input.source->getFeatures(
        QgsFeatureRequest().setSubsetOfAttributes(speed < 0 ? QgsAttributeList() : QgsAttributeList{speed}),
        compat::skip_validity_checks);
    gpm::StreetLines lines;
    Coordinates vertices;
    gpm::Labels speeds;
    for (QgsFeature feature; features.nextFeature(feature);) {
        QgsGeometry geometry = feature.geometry();
        if (geometry.isEmpty()) continue;
        if (geometry.type() != compat::line_geometry) fail(QObject::tr("%1 must be lines."), input.title);
        geometry.convertToStraightSegment();
        for (const Coordinates& path : paths_of(geometry)) {
            vertices.insert(vertices.end(), path.begin(), path.end());
            lines.sizes.push_back(path.size());
            if (speed >= 0) speeds.push_back(feature.attribute(speed).toString().toStdString());
        }
        check_segments(static_cast<double>(vertices.size()) - static_cast<double>(lines.sizes.size()), input);
        if (lines.sizes.size() % 1024 == 0) run.progress.check();
    }
    if (vertices.empty()) fail(QObject::tr("%1 has no lines. Check its filter and its selection."), input.title);
    if (input.crs.isValid() || !metric.crs().isGeographic()) check_coordinates(vertices, input.crs, input.title, run);
    lines.vertices = metric.places(vertices, input.crs);
    if (speed >= 0) lines.speeds = read_speeds(speeds, speed_field, run);
    return lines;
}

std::shared_ptr<const gpm::Streets> read_streets(const VectorInput& input, const gpm::StreetSource& source,
                                                 const gpm::Points& outlets, const MetricCrs& metric, Run& run) {
    auto streets = std::make_shared<const gpm::Streets>(read_lines(input, shown(source.speed_field), metric, run),
                                                        source.summary.speed, run.progress);
    streets->check_size(outlets);
    const gpm::Values walks = streets->walks(outlets);
    if (const double nearest = *std::min_element(walks.begin(), walks.end()); nearest > longest_walk)
        fail(QObject::tr("No outlet lies near %1: the nearest is %2 away. Check the layer, and its CRS."), input.title,
             length_text(nearest));
    const gpm::Streets::Summary& summary = streets->summary();
    const double loose = summary.fragment_metres / (summary.metres + summary.fragment_metres);
    run.say(QObject::tr("Distances go along %1 of streets, with %2 junctions. Loose fragments left out: %3."),
            length_text(summary.metres), summary.junctions, length_text(summary.fragment_metres));
    const QString advice = QObject::tr(
        "If they should meet, close gaps of over 1 m with \"Snap geometries to layer\", and "
        "run \"Split with lines\" where lines cross without a vertex.");
    if (loose > 0.1)
        run.warn(QObject::tr("%1 of the streets' length lies in loose fragments, which are left out. %2"),
                 percent(loose), advice);
    if (summary.parts > 1)
        run.warn(QObject::tr("The streets fall into %1 parts, between which nobody can travel or compete. %2"),
                 summary.parts, advice);
    if (gpm::known(summary.speed))
        run.say(QObject::tr("Travel time counts. A range in metres is at the typical %1 km/h, so 1 minute is %2."),
                summary.speed, length_text(summary.speed * 1000 / 60));
    check_walks(*streets, outlets, QObject::tr("Outlets"), run);
    return streets;
}

}  // namespace

void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run) {
    if (const Index far = count_far(streets, places); 20 * far > places.size())
        run.warn(
            QObject::tr("About %1 of the area lies over %2 from every street. Distances there go in a straight "
                        "line to the nearest, so such places seem more remote than they may be. Extend the streets, or "
                        "leave those places out of the trading area (MASK)."),
            percent(static_cast<double>(far) / static_cast<double>(places.size())), length_text(longest_walk));
}

void check_walks(const gpm::Streets& streets, const gpm::Points& places, const QString& what, Run& run) {
    if (const Index far = count_far(streets, places); far > 0)
        run.warn(QObject::tr("%1 that lie over %2 from every street: %3 of %4. Their distances go in a straight line, "
                             "to the nearest street or to each other. Streets that cover the whole area are better."),
                 what, length_text(longest_walk), far, places.size());
}

std::shared_ptr<const gpm::Streets> new_streets(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const std::optional<FieldName> speed = run.arguments.field("SPEED_FIELD");
    if (input == nullptr && speed) fail(QObject::tr("%1 needs %2."), speed->parameter, run.arguments.title("STREETS"));
    if (input == nullptr) return nullptr;
    gpm::StreetSource source{input->origin, speed ? speed->name.toStdString() : std::string()};
    auto streets = read_streets(*input, source, outlets, MetricCrs(provenance, run.transforms()), run);
    source.summary = streets->summary();
    provenance.streets = source;
    return streets;
}

std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run) {
    const VectorInput* input = run.layers.vector("STREETS");
    const std::optional<gpm::StreetSource>& fitted = model.provenance.streets;
    if (input == nullptr)
        fail(QObject::tr("The streets that the model was fitted with (\"%1\") are not in the project, nor where they "
                         "were, nor beside the model. Give them as STREETS."),
             fitted->layer.name);
    auto streets =
        read_streets(*input, *fitted, model.fit.outlets.places, MetricCrs(model.provenance, run.transforms()), run);
    const gpm::Streets::Summary& now = streets->summary();
    const gpm::Streets::Summary& then = fitted->summary;
    if (now.junctions == then.junctions && std::abs(now.travel / then.travel - 1) < 1e-6) return streets;
    const QString difference = phrase(
        QObject::tr("These streets, or their speeds, differ from the fit's. They have %1 junctions and are %2 long, "
                    "against %3 and %4."),
        now.junctions, length_text(now.metres), then.junctions, length_text(then.metres));
    if (!run.arguments.has("STREETS"))
        fail(QObject::tr("%1 The layer \"%2\" has changed, or was filtered. Give the streets to use as STREETS."),
             difference, fitted->layer.name);
    run.warn(QObject::tr("%1 They are taken as the streets on which today's sales were made."), difference);
    return streets;
}

}  // namespace potential
