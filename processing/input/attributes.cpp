#include "input/attributes.h"

#include <set>

#include "gpm/numbers.h"
#include "input/dates.h"
#include "input/spellings.h"

namespace potential {
namespace {

/// Empty unless the labels that are not missing are all dates, or all yes or no.
gpm::Values as_truths_or_dates(const gpm::Labels& labels, const std::string& source, const Host& host) {
    const auto reads_all = [&](const gpm::Values& values) {
        for (Index i = 0; i < labels.size(); ++i) {
            if (!gpm::known(values[i]) && !gpm::is_missing(labels[i])) return false;
        }
        return true;
    };
    gpm::Values values;
    for (const std::string& label : labels) {
        const std::optional<bool> truth = truth_of(label);
        values.push_back(truth ? static_cast<double>(*truth) : gpm::unknown);
    }
    if (reads_all(values)) return values;
    // One label that is no date saves parsing the rest.
    const auto first = std::find_if_not(labels.begin(), labels.end(), gpm::is_missing);
    if (date_readings({*first}, host).empty()) return {};
    values = decimal_years(labels, source, host);
    return reads_all(values) ? values : gpm::Values();
}

}  // namespace

gpm::Values read_measures(const Rows& rows, int field) {
    if (rows.fields()[field].is_numeric) return rows.numbers(field);
    const gpm::Labels labels = rows.labels(field);
    const gpm::Values values = gpm::looks_numeric(labels)
                                   ? gpm::Values()
                                   : as_truths_or_dates(labels, '"' + rows.fields()[field].name + '"', rows.host());
    return values.empty() ? rows.numbers(field) : values;
}

double read_measure(const std::string& text, const std::string& source, const Host& host) {
    if (const double number = number_of(text); gpm::known(number)) return number;
    // 1,5 is a mistyped number and not a month.
    const gpm::Values values = gpm::looks_numeric({text}) ? gpm::Values() : as_truths_or_dates({text}, source, host);
    return values.empty() ? gpm::unknown : values[0];
}

gpm::Attribute read_attribute(const Rows& rows, int field, const gpm::Labels& ids, Run& run) {
    const std::string name = rows.fields()[field].name;
    if (rows.fields()[field].is_numeric) return {.name = name, .numbers = rows.numbers(field)};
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
    // A few words among many numbers are typing errors, which reading them as numbers will quote.
    if (numeric == different || (mostly_differ && 5 * numeric >= 4 * different)) {
        run.say(
            mostly_differ
                ? "The text field \"{}\" holds many different numbers, and is read as numbers."
                : "The text field \"{}\" is read as categories. To use it as a number, convert it to a numeric field.",
            name);
        if (mostly_differ) return {.name = name, .numbers = rows.numbers(field)};
    } else if (rows.fields()[field].is_date || (mostly_differ && different > 3)) {
        if (gpm::Values years = as_truths_or_dates(labels, '"' + name + '"', run.host); !years.empty()) {
            run.say("The field \"{}\" holds dates, and is read as a number of years.", name);
            return {.name = name, .numbers = std::move(years)};
        }
    }
    return {.name = name, .labels = unify_spellings(labels, name, run)};
}

}  // namespace potential
