#include "input/outlet_reader.h"

#include <map>
#include <set>

#include "gpm/numbers.h"
#include "input/dates.h"
#include "input/periods.h"

namespace potential {
namespace {

std::string name_of(const Rows& rows, int field) {
    return field < 0 ? std::string() : rows.fields()[field].name().toStdString();
}

gpm::Attribute read_attribute(const Rows& rows, int field, const Run& run) {
    gpm::Attribute attribute{.name = name_of(rows, field)};
    gpm::Labels labels = rows.labels(field);
    bool numbers = rows.fields()[field].isNumeric();
    if (!numbers && gpm::looks_numeric(labels)) {
        // As categories, values that mostly differ would all be pooled; codes such as postcodes repeat.
        const auto given = std::count_if(labels.begin(), labels.end(),
                                         [](const std::string& label) { return !gpm::is_missing(label); });
        numbers = 3 * std::set(labels.begin(), labels.end()).size() > static_cast<Index>(given);
        run.say(numbers
                    ? QObject::tr("The text field \"%1\" holds many different numbers, and is read as numbers.")
                    : QObject::tr("The text field \"%1\" is read as categories. To use it as a number, convert it to a "
                                  "numeric field."),
                attribute.name);
    }
    if (numbers) {
        attribute.numbers = rows.numbers(field);
    } else {
        attribute.labels = std::move(labels);
    }
    return attribute;
}

/// A row per feature, without places.
gpm::Outlets read_fields(const Rows& rows, const OutletFields& fields, const Run& run, gpm::Provenance& provenance) {
    const int volume = rows.field(run.arguments.field("FIELD"));
    const int id = rows.field(fields.id);
    const int owner = rows.field(fields.owner);
    provenance.volume_field = name_of(rows, volume);
    provenance.id_field = name_of(rows, id);
    provenance.owner_field = name_of(rows, owner);
    gpm::Outlets outlets{.volumes = rows.numbers(volume), .ids = id < 0 ? rows.names() : rows.labels(id)};
    for (Index row = 0; row < rows.size(); ++row) {
        if (outlets.ids[row].empty()) outlets.ids[row] = "#" + std::to_string(rows.feature(row).id());
    }
    if (owner >= 0) outlets.owners = rows.labels(owner);
    for (const QString& name : run.arguments.texts("ATTRIBUTES")) {
        const int field = rows.field(FieldName{name, run.arguments.title("ATTRIBUTES")});
        if (field == volume) fail(QObject::tr("The volume field \"%1\" cannot also be an attribute."), name);
        outlets.attributes.push_back(read_attribute(rows, field, run));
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
    const MetricCrs metric(crs, others, run.transforms());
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
    run.warn(QObject::tr("The last row's volume is the sum of all the others, so it is skipped as a row of totals."));
    outlets.coordinates[last] = {gpm::unknown, gpm::unknown};
}

/// Makes one outlet of the rows that share an id and a period, at the first of their places. Returns those first rows.
gpm::Indices merge_rows(gpm::Outlets& outlets, const gpm::Labels& periods, bool& has_sums, Run& run) {
    const auto key = [&](Index row) {
        return std::pair(outlets.ids[row], periods.empty() ? std::string() : periods[row]);
    };
    std::map<std::pair<std::string, std::string>, Index> first_row;
    gpm::Indices kept;
    for (Index row = 0; row < outlets.volumes.size(); ++row) {
        if (row % 4096 == 0) run.progress.check();
        if (located(outlets.coordinates[row]) && first_row.try_emplace(key(row), row).second) kept.push_back(row);
    }
    if (kept.size() == outlets.volumes.size()) return kept;
    gpm::Labels skipped;
    std::set<std::string> scattered;
    Index summed = 0;
    for (Index row = 0; row < outlets.volumes.size(); ++row) {
        const auto first = first_row.find(key(row));
        if (first == first_row.end()) skipped.push_back(outlets.ids[row]);
        if (first == first_row.end() || first->second == row) continue;
        ++summed;
        double& total = outlets.volumes[first->second];
        if (gpm::known(outlets.volumes[row])) total = (gpm::known(total) ? total : 0) + outlets.volumes[row];
        if (located(outlets.coordinates[row]) && outlets.coordinates[row] != outlets.coordinates[first->second])
            scattered.insert(outlets.ids[row]);
    }
    if (!skipped.empty()) {
        run.warn(QObject::tr("Rows skipped because they have no place, or lie at (0, 0) far from the rest: %1 (%2)."),
                 skipped.size(), listed(skipped, 5));
    }
    has_sums = summed > 0;
    if (has_sums)
        run.say(QObject::tr("Rows with the same id were summed: %1 rows became %2."), kept.size() + summed,
                kept.size());
    if (!scattered.empty()) {
        run.warn(QObject::tr(
                     "Ids with rows in several places, of which the first was used: %1 (%2). If the rows are different "
                     "years, set the period field."),
                 scattered.size(), listed(gpm::Labels(scattered.begin(), scattered.end()), 5));
    }
    return kept;
}

/// Each row's age in its period, from the labels of its opening.
gpm::Values read_ages(const gpm::Outlets& outlets, const gpm::Labels& labels, const OutletFields& fields, Run& run) {
    const QString& name = fields.opened->name;
    gpm::Values ages = decimal_years(labels, '"' + name + '"', true);
    double latest = gpm::unknown;
    Index missing = 0;
    for (Index i = 0; i < ages.size(); ++i) {
        if (!gpm::known(ages[i]) && !gpm::is_missing(labels[i]))
            fail(QObject::tr("In the field \"%1\", \"%2\" is no date or year. Write it as 2021 or 2021-06-30, or leave "
                             "it empty."),
                 name, labels[i]);
        latest = std::fmax(latest, ages[i]);
        missing += gpm::known(ages[i]) ? 0 : 1;
    }
    if (missing == ages.size()) fail(QObject::tr("The field \"%1\" has no opening dates."), name);
    if (missing > 0)
        run.warn(QObject::tr("Rows without an opening date: %1. Such an outlet counts as old, unless it first appears "
                             "in a later period."),
                 missing);
    const bool dated = !outlets.period_times.empty();
    if (!dated && !fields.as_of)
        run.say(QObject::tr(
                    "Ages count from the latest opening, in %1. Set AS_OF to the date of the sales if that is later."),
                QString::number(std::floor(latest)));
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
        run.warn(
            QObject::tr("Rows from over a year before their outlet's opening date: %1. They count as just opened."),
            early);
    return ages;
}

void place_outlets(const MetricCrs& metric, gpm::Outlets& outlets, Run& run) {
    outlets.places = metric.places(outlets.coordinates, metric.crs());
    for (Index i = 0; i < outlets.size(); ++i) {
        if (!gpm::known(outlets.places[i].x))
            fail(QObject::tr("The outlet \"%1\" lies outside its layer's CRS. Check its coordinates."), outlets.ids[i]);
    }
    if (metric.is_geocentric())
        run.say(QObject::tr("Distances are measured on the globe, since the outlets' CRS is not true to 1%."));
    if (const gpm::Indices far = gpm::strays(outlets.places); !far.empty()) {
        run.warn(
            QObject::tr(
                "Outlets far from all the others: %1 (%2). Check their coordinates; they stretch the default map."),
            far.size(), listed(outlets.rows(far).ids, 5));
    }
}

}  // namespace

OutletLayer read_outlets(const Rows& rows, const OutletFields& fields, Run& run) {
    OutletLayer layer;
    gpm::Outlets all = read_fields(rows, fields, run, layer.provenance);
    const int period_field = rows.field(fields.period);
    if (period_field >= 0 && layer.provenance.id_field.empty()) {
        fail(QObject::tr("With a period field, %1 is needed too, to link each outlet's rows."),
             run.arguments.title("ID_FIELD"));
    }
    const gpm::Labels period_labels = period_field < 0 ? gpm::Labels() : rows.labels(period_field);
    all.coordinates = rows.points();
    forget_total_row(all, run);
    check_coordinates(all.coordinates, rows.crs(), rows.title(), run);
    forget_null_island(all.coordinates, rows.crs(), run);
    const gpm::Indices kept = merge_rows(all, period_labels, layer.has_sums, run);
    gpm::Outlets& outlets = layer.outlets = all.rows(kept);

    const auto of_kept = [&](const gpm::Labels& labels) {
        gpm::Labels some;
        for (const Index row : kept) some.push_back(labels[row]);
        return some;
    };
    if (period_field >= 0) {
        Periods periods = read_periods(of_kept(period_labels), rows.fields()[period_field].name());
        outlets.periods = std::move(periods.of_row);
        outlets.period_times = std::move(periods.times);
        outlets.period_names = std::move(periods.names);
        run.say(QObject::tr("The periods, from earliest to latest: %1. The maps are for \"%2\"."),
                listed(outlets.period_names), outlets.period_names.back());
    }
    if (const int field = rows.field(fields.opened); field >= 0)
        outlets.ages = read_ages(outlets, of_kept(rows.labels(field)), fields, run);
    for (Index i = 0; i < kept.size(); ++i) {
        if (period_field < 0 || outlets.periods[i] + 1 == outlets.period_names.size())
            layer.latest_rows.push_back(kept[i]);
    }

    const MetricCrs metric(rows.crs(), outlets.coordinates, run.transforms());
    metric.describe(layer.provenance);
    place_outlets(metric, outlets, run);
    return layer;
}

}  // namespace potential
