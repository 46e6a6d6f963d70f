#include "input/attributes.h"

#include <set>

#include "gpm/numbers.h"
#include "input/dates.h"
#include "input/spellings.h"

namespace potential {
namespace {

/// Empty unless the labels that are not missing are all dates, or all yes or no.
gpm::Values as_truths_or_dates(const gpm::Labels& labels, const QString& source) {
    const auto reads_all = [&](const gpm::Values& values) {
        for (Index i = 0; i < labels.size(); ++i) {
            if (!gpm::known(values[i]) && !gpm::is_missing(labels[i])) return false;
        }
        return true;
    };
    gpm::Values values;
    for (const std::string& label : labels) {
        const std::optional<bool> truth = truth_of(shown(label));
        values.push_back(truth ? static_cast<double>(*truth) : gpm::unknown);
    }
    if (reads_all(values)) return values;
    // One label that is no date saves parsing the rest.
    const auto first = std::find_if_not(labels.begin(), labels.end(), gpm::is_missing);
    if (date_readings({*first}).empty()) return {};
    values = decimal_years(labels, source);
    return reads_all(values) ? values : gpm::Values();
}

}  // namespace

gpm::Values read_measures(const Rows& rows, int field) {
    if (rows.fields()[field].isNumeric()) return rows.numbers(field);
    const gpm::Labels labels = rows.labels(field);
    const gpm::Values values = gpm::looks_numeric(labels)
                                   ? gpm::Values()
                                   : as_truths_or_dates(labels, '"' + rows.fields()[field].name() + '"');
    return values.empty() ? rows.numbers(field) : values;
}

double read_measure(const QString& text, const QString& source) {
    bool is_number = false;
    if (const double number = text.toDouble(&is_number); is_number)
        return std::isfinite(number) ? number : gpm::unknown;
    // 1,5 is a mistyped number and not a month.
    const gpm::Values values =
        gpm::looks_numeric({text.toStdString()}) ? gpm::Values() : as_truths_or_dates({text.toStdString()}, source);
    return values.empty() ? gpm::unknown : values[0];
}

gpm::Attribute read_attribute(const Rows& rows, int field, const gpm::Labels& ids, Run& run) {
    const QString name = rows.fields()[field].name();
    if (rows.fields()[field].isNumeric()) return {.name = name.toStdString(), .numbers = rows.numbers(field)};
    const gpm::Labels labels = rows.labels(field);
    // As categories, values that mostly differ would say nothing; codes such as postcodes repeat.
    std::set<std::string_view> given;
    for (Index row = 0; row < labels.size(); ++row) {
        if (!gpm::is_missing(labels[row])) given.insert(ids[row]);
    }
    const std::set<std::string> values(labels.begin(), labels.end());
    const Index different = values.size();
    const auto numeric = static_cast<Index>(std::count_if(
        values.begin(), values.end(), [](const std::string& value) { return gpm::looks_numeric({value}); }));
    const bool mostly_differ = 3 * different > given.size();
    // A few words among many numbers are slips, which reading them as numbers will quote.
    if (numeric == different || (mostly_differ && 5 * numeric >= 4 * different)) {
        run.say(mostly_differ
                    ? QObject::tr("The text field \"%1\" holds many different numbers, and is read as numbers.")
                    : QObject::tr("The text field \"%1\" is read as categories. To use it as a number, convert it to a "
                                  "numeric field."),
                name);
        if (mostly_differ) return {.name = name.toStdString(), .numbers = rows.numbers(field)};
    } else if (rows.fields()[field].isDateOrTime() || (mostly_differ && different > 3)) {
        if (gpm::Values years = as_truths_or_dates(labels, '"' + name + '"'); !years.empty()) {
            run.say(QObject::tr("The field \"%1\" holds dates, and is read as a number of years."), name);
            return {.name = name.toStdString(), .numbers = std::move(years)};
        }
    }
    return {.name = name.toStdString(), .labels = unify_spellings(labels, name, run)};
}

}  // namespace potential
