#include "input/outlet_reader.h"

#include <set>

#include "host/lists.h"
#include "input/attributes.h"
#include "input/corrections.h"
#include "input/history.h"
#include "input/openings.h"
#include "input/spellings.h"

namespace potential {
namespace {

std::string name_of(const Rows& rows, int field) {
    return field < 0 ? std::string() : rows.fields()[field].name;
}

/// A row per feature, without places. `coded` gets those whose volume is a code.
gpm::Outlets read_fields(const Rows& rows, const OutletFields& fields, Run& run, gpm::Provenance& provenance,
                         gpm::Indices& coded) {
    const int volume = rows.field(run.arguments.field("FIELD"));
    const int id = fields.id ? rows.field(fields.id) : rows.naming_field();
    const int owner = rows.field(fields.owner);
    provenance.volume_field = name_of(rows, volume);
    provenance.id_field = name_of(rows, id);
    provenance.numbered = id < 0;
    provenance.owner_field = name_of(rows, owner);
    gpm::Outlets outlets{.volumes = rows.numbers(volume, &coded),
                         .ids = id < 0 ? rows.feature_numbers() : rows.labels(id)};
    for (Index row = 0; row < rows.size(); ++row) {
        if (outlets.ids[row].empty()) outlets.ids[row] = "#" + std::to_string(rows.feature_id(row));
    }
    if (const int name = fields.name ? rows.field(fields.name) : rows.find("name"); name >= 0 && name != id) {
        provenance.name_field = name_of(rows, name);
        outlets.names = rows.labels(name);
    }
    if (owner >= 0) outlets.owners = unify_spellings(rows.labels(owner), rows.fields()[owner].name, run);
    for (const std::string& name : run.arguments.texts("ATTRIBUTES")) {
        const int field = rows.field(FieldName{name, run.arguments.title("ATTRIBUTES")});
        if (field == volume)
            fail("The sales field \"{}\" cannot also be an attribute. Remove it from the attributes.", name);
        outlets.attributes.push_back(read_attribute(rows, field, outlets.ids, run));
    }
    if (const int field = rows.field(fields.attractiveness); field >= 0) {
        outlets.attributes.push_back(
            {.name = name_of(rows, field), .numbers = rows.numbers(field), .attractiveness = true});
    }
    return outlets;
}

/// Geocoders put what they cannot find at (0, 0). A true outlet there has others near it.
void blank_null_island(Coordinates& coordinates, const Crs& crs, const Run& run) {
    const Coordinate origin{0, 0};
    if (std::find(coordinates.begin(), coordinates.end(), origin) == coordinates.end()) return;
    Coordinates others;
    std::copy_if(coordinates.begin(), coordinates.end(), std::back_inserter(others),
                 [&](const Coordinate& at) { return located(at) && at != origin; });
    if (others.size() < 3) return;
    const MetricCrs metric(crs, others, run.host);
    const gpm::Points places = metric.places(others, crs);
    const gpm::Point zero = metric.places({origin}, crs)[0];
    const double far = 10 * gpm::spacing(places);
    if (std::none_of(places.begin(), places.end(),
                     [&](const gpm::Point& place) { return gpm::distance(place, zero) <= far; })) {
        std::replace(coordinates.begin(), coordinates.end(), origin, Coordinate{gpm::unknown, gpm::unknown});
    }
}

/// A spreadsheet's row of totals may have summed the coordinates too, and so pass for an outlet.
void skip_total_row(gpm::Outlets& outlets, Run& run) {
    const Index last = outlets.volumes.size() - 1;
    double others = 0;
    for (Index row = 0; row < last; ++row) others += gpm::known(outlets.volumes[row]) ? outlets.volumes[row] : 0;
    if (last < 5 || !(std::abs(outlets.volumes[last] - others) < 1e-4 * others)) return;
    run.warn("The last row's sales are the sum of all the others, so it is skipped as a row of totals.");
    outlets.coordinates[last] = {gpm::unknown, gpm::unknown};
}

/// Rows that will be skipped for want of a place, such as notes under a table, need no period.
Records read_records(const Rows& rows, const gpm::Outlets& all, const OutletFields& fields, Run& run) {
    const int field = rows.field(fields.period);
    if (run.arguments.has("HISTORY_FIELDS")) {
        if (field >= 0)
            fail("Give either {} or {}, not both.", run.arguments.title("HISTORY_FIELDS"),
                 run.arguments.title("PERIOD_FIELD"));
        return unpivot(rows, rows.field(run.arguments.field("FIELD")), all.volumes, run);
    }
    Records records{all_of_size(rows.size()), all.volumes};
    if (field < 0) return records;
    if (!fields.id)
        fail("With a period field, {} is needed too, to link each outlet's rows.", run.arguments.title("ID_FIELD"));
    const std::string name = rows.fields()[field].name;
    gpm::Labels labels = rows.labels(field);
    gpm::Labels of_placed;
    for (Index row = 0; row < rows.size(); ++row) {
        if (located(all.coordinates[row])) of_placed.push_back(labels[row]);
    }
    const std::set<std::string> known(of_placed.begin(), of_placed.end());
    for (Index row = 0; row < rows.size(); ++row) {
        if (known.contains(labels[row])) continue;
        labels[row] = of_placed[0];
        records.volumes[row] = gpm::unknown;
    }
    records.periods = read_periods(unify_spellings(labels, name, run), name, run);
    return records;
}

/// Reads the opening dates, and checks the history with them. `layer_rows` has the layer's row for each outlet's.
void correct_and_age(const Rows& rows, const OutletFields& fields, gpm::Indices& layer_rows, OutletLayer& layer,
                     Run& run) {
    gpm::Outlets& outlets = layer.outlets;
    gpm::Values openings;
    if (fields.opened)
        openings = read_opening_dates(outlets, picked(rows.labels(rows.field(fields.opened)), layer_rows),
                                      fields.opened->name, layer.problems, run);
    if (!outlets.periods.empty()) {
        gpm::CheckedHistory checked = gpm::check_history(outlets, openings);
        tell_corrections(outlets, checked, layer.problems, run);
        outlets.ids = std::move(checked.ids);
        outlets.volumes = std::move(checked.volumes);
        outlets = outlets.rows(checked.kept);
        layer_rows = picked(layer_rows, checked.kept);
        if (fields.opened) openings = picked(openings, checked.kept);
    }
    if (fields.opened)
        outlets.ages = ages_from(outlets, openings, fields.opened->name, fields.as_of, layer.problems, run);
}

void place_outlets(const MetricCrs& metric, gpm::Outlets& outlets, Problems& problems, Run& run) {
    outlets.places = metric.places(outlets.coordinates, metric.crs());
    for (Index i = 0; i < outlets.size(); ++i) {
        if (!gpm::known(outlets.places[i].x))
            fail("The outlet \"{}\" lies outside its layer's CRS. Check its coordinates.", outlets.ids[i]);
    }
    if (metric.is_geocentric())
        run.say("Distances are measured on the globe, since the outlets' CRS distorts them by over 1%.");
    if (const gpm::Indices far = gpm::strays(outlets.places); !far.empty()) {
        run.warn(
            "Some outlets are far from all the others: {} ({}). Check their coordinates, since they stretch the "
            "default map.",
            far.size(), listed(outlets.rows(far).ids, 5));
        problems.add(outlets, far, "Far from all the other outlets", "Used as it is");
    }
}

}  // namespace

OutletLayer read_outlets(const Rows& rows, const OutletFields& fields, Run& run) {
    OutletLayer layer;
    gpm::Indices coded;
    gpm::Outlets all = read_fields(rows, fields, run, layer.provenance, coded);
    all.coordinates = rows.points();
    skip_total_row(all, run);
    check_coordinates(all.coordinates, rows.crs(), rows.title(), run);
    blank_null_island(all.coordinates, rows.crs(), run);
    Records records = read_records(rows, all, fields, run);
    for (const Index row : coded) {
        // In a table with a field per period, the sales field is the latest.
        const Periods& periods = records.periods;
        const std::string period =
            fields.period ? periods.names[periods.of_row[row]] : (periods.names.empty() ? "" : periods.names.back());
        layer.problems.add(all.ids[row], period, all.coordinates[row], "Its sales look like a code for missing data",
                           "Taken as unknown");
    }
    layer.has_sums = merge_records(records, all.ids, all.coordinates, layer.problems, run);

    gpm::Outlets& outlets = layer.outlets = all.rows(records.rows);
    outlets.volumes = std::move(records.volumes);
    outlets.periods = std::move(records.periods.of_row);
    outlets.period_times = std::move(records.periods.times);
    outlets.period_names = std::move(records.periods.names);
    if (!outlets.periods.empty()) {
        run.say("The periods, from earliest to latest: {}. The maps are for \"{}\".", listed(outlets.period_names),
                outlets.period_names.back());
    }
    const MetricCrs metric(rows.crs(), outlets.coordinates, run.host);
    metric.describe(layer.provenance);
    place_outlets(metric, outlets, layer.problems, run);
    correct_and_age(rows, fields, records.rows, layer, run);
    const Index latest =
        outlets.periods.empty() ? 0 : *std::max_element(outlets.periods.begin(), outlets.periods.end());
    for (Index i = 0; i < records.rows.size(); ++i) {
        if (outlets.periods.empty() || outlets.periods[i] == latest) layer.latest.push_back(i);
    }
    layer.latest_rows = picked(records.rows, layer.latest);
    check_one_unit(outlets, layer.latest, layer.problems, run);
    return layer;
}

}  // namespace potential
