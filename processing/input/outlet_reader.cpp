#include "input/outlet_reader.h"

#include <numeric>
#include <set>

#include "gpm/numbers.h"
#include "input/attributes.h"
#include "input/dates.h"
#include "input/history.h"
#include "input/spellings.h"

namespace potential {
namespace {

std::string name_of(const Rows& rows, int field) {
    return field < 0 ? std::string() : rows.fields()[field].name;
}

/// A row per feature, without places.
gpm::Outlets read_fields(const Rows& rows, const OutletFields& fields, Run& run, gpm::Provenance& provenance) {
    const int volume = rows.field(run.arguments.field("FIELD"));
    const int id = rows.field(fields.id);
    const int owner = rows.field(fields.owner);
    provenance.volume_field = name_of(rows, volume);
    provenance.id_field = name_of(rows, id);
    provenance.owner_field = name_of(rows, owner);
    gpm::Outlets outlets{.volumes = rows.numbers(volume), .ids = id < 0 ? rows.names() : rows.labels(id)};
    for (Index row = 0; row < rows.size(); ++row) {
        if (outlets.ids[row].empty()) outlets.ids[row] = "#" + std::to_string(rows.feature_id(row));
    }
    if (owner >= 0) outlets.owners = unify_spellings(rows.labels(owner), rows.fields()[owner].name, run);
    for (const std::string& name : run.arguments.texts("ATTRIBUTES")) {
        const int field = rows.field(FieldName{name, run.arguments.title("ATTRIBUTES")});
        if (field == volume) fail("The volume field \"{}\" cannot also be an attribute.", name);
        outlets.attributes.push_back(read_attribute(rows, field, outlets.ids, run));
    }
    if (const int field = rows.field(fields.attractiveness); field >= 0) {
        outlets.attributes.push_back(
            {.name = name_of(rows, field), .numbers = rows.numbers(field), .attractiveness = true});
    }
    return outlets;
}

/// Geocoders put what they cannot find at (0, 0). A true outlet there has others near it.
void forget_null_island(Coordinates& coordinates, const Crs& crs, const Run& run) {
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
void forget_total_row(gpm::Outlets& outlets, Run& run) {
    const Index last = outlets.volumes.size() - 1;
    double others = 0;
    for (Index row = 0; row < last; ++row) others += gpm::known(outlets.volumes[row]) ? outlets.volumes[row] : 0;
    if (last < 5 || !(std::abs(outlets.volumes[last] - others) < 1e-4 * others)) return;
    run.warn("The last row's volume is the sum of all the others, so it is skipped as a row of totals.");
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
    Records records{gpm::Indices(rows.size()), all.volumes};
    std::iota(records.rows.begin(), records.rows.end(), Index{0});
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

/// Each row's age in its period, from the labels of its opening.
gpm::Values read_ages(const gpm::Outlets& outlets, const gpm::Labels& labels, const OutletFields& fields, Run& run) {
    const std::string& name = fields.opened->name;
    gpm::Values ages = decimal_years(labels, '"' + name + '"', run.host);
    double latest = gpm::unknown;
    Index missing = 0;
    for (Index i = 0; i < ages.size(); ++i) {
        if (!gpm::known(ages[i]) && !gpm::is_missing(labels[i]))
            fail("In the field \"{}\", \"{}\" is no date or year. Write it as 2021 or 2021-06-30, or leave it empty.",
                 name, labels[i]);
        latest = std::fmax(latest, ages[i]);
        missing += gpm::known(ages[i]) ? 0 : 1;
    }
    if (missing == ages.size()) fail("The field \"{}\" has no opening dates.", name);
    if (missing > 0)
        run.warn(
            "Rows without an opening date: {}. Such an outlet counts as old, unless it first appears in a later "
            "period.",
            missing);
    const bool dated = !outlets.period_times.empty();
    if (!dated && !fields.as_of && latest > this_year() + 1)
        fail(
            "The field \"{}\" has an opening in {}, and ages would count from then. Correct it, or set AS_OF to the "
            "date of the sales.",
            name, static_cast<int>(latest));
    if (!dated && !fields.as_of)
        run.say("Ages count from the latest opening, in {}. Set AS_OF to the date of the sales if that is later.",
                static_cast<int>(latest));
    Index early = 0;
    for (Index i = 0; i < ages.size(); ++i) {
        const Index back = outlets.periods.empty() ? 0 : outlets.period_names.size() - 1 - outlets.periods[i];
        ages[i] = (dated ? outlets.period_times[outlets.periods[i]]
                         : fields.as_of.value_or(latest) - static_cast<double>(back)) -
                  ages[i];
        early += ages[i] < -1 ? 1 : 0;
        if (ages[i] < 0) ages[i] = 0;
    }
    if (early > 0)
        run.warn("Rows from over a year before their outlet's opening date: {}. They count as just opened.", early);
    return ages;
}

void place_outlets(const MetricCrs& metric, gpm::Outlets& outlets, Run& run) {
    outlets.places = metric.places(outlets.coordinates, metric.crs());
    for (Index i = 0; i < outlets.size(); ++i) {
        if (!gpm::known(outlets.places[i].x))
            fail("The outlet \"{}\" lies outside its layer's CRS. Check its coordinates.", outlets.ids[i]);
    }
    if (metric.is_geocentric())
        run.say("Distances are measured on the globe, since the outlets' CRS is not true to 1%.");
    if (const gpm::Indices far = gpm::strays(outlets.places); !far.empty()) {
        run.warn("Outlets far from all the others: {} ({}). Check their coordinates; they stretch the default map.",
                 far.size(), listed(outlets.rows(far).ids, 5));
    }
}

}  // namespace

OutletLayer read_outlets(const Rows& rows, const OutletFields& fields, Run& run) {
    OutletLayer layer;
    gpm::Outlets all = read_fields(rows, fields, run, layer.provenance);
    all.coordinates = rows.points();
    forget_total_row(all, run);
    check_coordinates(all.coordinates, rows.crs(), rows.title(), run);
    forget_null_island(all.coordinates, rows.crs(), run);
    Records records = read_records(rows, all, fields, run);
    layer.has_sums = merge_records(records, all.ids, all.coordinates, run);

    gpm::Outlets& outlets = layer.outlets = all.rows(records.rows);
    outlets.volumes = std::move(records.volumes);
    outlets.periods = std::move(records.periods.of_row);
    outlets.period_times = std::move(records.periods.times);
    outlets.period_names = std::move(records.periods.names);
    if (!outlets.periods.empty()) {
        run.say("The periods, from earliest to latest: {}. The maps are for \"{}\".", listed(outlets.period_names),
                outlets.period_names.back());
    }
    if (const int field = rows.field(fields.opened); field >= 0) {
        const gpm::Labels labels = rows.labels(field);
        gpm::Labels opened;
        for (const Index row : records.rows) opened.push_back(labels[row]);
        outlets.ages = read_ages(outlets, opened, fields, run);
    }
    const Index latest =
        outlets.periods.empty() ? 0 : *std::max_element(outlets.periods.begin(), outlets.periods.end());
    for (Index i = 0; i < records.rows.size(); ++i) {
        if (outlets.periods.empty() || outlets.periods[i] == latest) layer.latest_rows.push_back(records.rows[i]);
    }

    const MetricCrs metric(rows.crs(), outlets.coordinates, run.host);
    metric.describe(layer.provenance);
    place_outlets(metric, outlets, run);
    return layer;
}

}  // namespace potential
