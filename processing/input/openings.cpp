#include "input/openings.h"

#include <map>
#include <regex>
#include <set>

#include "gpm/numbers.h"
#include "input/dates.h"

namespace potential {
namespace {

/// What databases and spreadsheets hold for no date: zeros, or the first or last day that they know.
bool is_null_date(const std::string& label) {
    static const std::regex pattern(R"(0[-0/.: T]*|(.*\D)?(0000|0001|1753|2099|2999|9999)(\D.*)?|1970-01-01(\D.*)?)");
    const double number = number_of(label);
    return gpm::known(number) ? number == 0 || number == 9999 || number == 99'991'231
                              : std::regex_match(cut(label, 40), pattern);
}

/// The days around 1 January 1900, from which spreadsheets count. Also a date long ago that five or more outlets share,
/// twice as many as opened in the five years to either side, if one of them first appears in a later period.
std::set<double> stand_in_dates(const gpm::Outlets& outlets, const gpm::Values& dates) {
    std::map<double, std::set<std::string_view>> holders;
    for (Index i = 0; i < dates.size(); ++i) {
        if (gpm::known(dates[i])) holders[dates[i]].insert(outlets.ids[i]);
    }
    std::set<std::string_view> from_start;
    for (Index i = 0; i < dates.size(); ++i) {
        if (outlets.periods.empty() || outlets.periods[i] == 0) from_start.insert(outlets.ids[i]);
    }
    const auto is_entrant = [&](std::string_view id) { return !from_start.contains(id); };
    std::set<double> found;
    for (const auto& [date, ids] : holders) {
        if (std::abs(date - 1900) < 0.005) found.insert(date);
        if (ids.size() < 5 || date > holders.rbegin()->first - 10 || std::none_of(ids.begin(), ids.end(), is_entrant))
            continue;
        Index near = 0;
        for (auto other = holders.lower_bound(date - 5); other != holders.upper_bound(date + 5); ++other)
            near += other->first == date ? 0 : other->second.size();
        if (ids.size() > 2 * near) found.insert(date);
    }
    return found;
}

}  // namespace

gpm::Values read_opening_dates(const gpm::Outlets& outlets, const gpm::Labels& labels, const std::string& field,
                               Problems& problems, Run& run) {
    std::set<std::string> stand_ins(labels.begin(), labels.end());
    std::erase_if(stand_ins, std::not_fn(is_null_date));
    gpm::Values dates = decimal_years(labels, '"' + field + '"', run.host);
    const std::set<double> shared = stand_in_dates(outlets, dates);
    std::set<std::string_view> undated;
    Index missing = 0;
    for (Index i = 0; i < dates.size(); ++i) {
        if (gpm::known(dates[i]) && shared.contains(dates[i])) stand_ins.insert(labels[i]);
        if (stand_ins.contains(labels[i])) {
            dates[i] = gpm::unknown;
            if (undated.insert(outlets.ids[i]).second)
                problems.add(outlets, {i}, phrase("The opening date {} seems to stand for an unknown one", labels[i]),
                             "Taken as unknown");
        } else if (gpm::is_missing(labels[i])) {
            ++missing;
        } else if (!gpm::known(dates[i])) {
            fail("In the field \"{}\", \"{}\" is no date or year. Write it as 2021 or 2021-06-30, or leave it empty.",
                 field, labels[i]);
        }
    }
    if (std::none_of(dates.begin(), dates.end(), gpm::known))
        fail("The field \"{}\" has no opening dates. Choose another field, or none.", field);
    const std::string rule = "Such an outlet counts as old, unless it first appears in a later period.";
    if (!undated.empty())
        run.warn("Some outlets' opening dates look like placeholders for an unknown date: {} ({}). {}", undated.size(),
                 listed({stand_ins.begin(), stand_ins.end()}, 3), rule);
    if (missing > 0) run.warn("Some rows have no opening date: {}. {}", missing, rule);
    return dates;
}

gpm::Values ages_from(const gpm::Outlets& outlets, const gpm::Values& openings, const std::string& field,
                      std::optional<double> as_of, Problems& problems, Run& run) {
    double latest = gpm::unknown;
    for (const double date : openings) latest = std::fmax(latest, date);
    const bool dated = !outlets.period_times.empty();
    if (!dated && !as_of && latest > this_year() + 1)
        fail(
            "The field \"{}\" has an opening in {}, and ages would count from then. Correct it, or set AS_OF to the "
            "date of the sales.",
            field, static_cast<int>(latest));
    if (!dated && !as_of && gpm::known(latest))
        run.say("Ages count from the latest opening, in {}. Set AS_OF to the date of the sales if that is later.",
                static_cast<int>(latest));
    gpm::Values ages(openings.size());
    gpm::Indices early;
    for (Index i = 0; i < ages.size(); ++i) {
        const Index back = outlets.periods.empty() ? 0 : outlets.period_names.size() - 1 - outlets.periods[i];
        const double then =
            dated ? outlets.period_times[outlets.periods[i]] : as_of.value_or(latest) - static_cast<double>(back);
        ages[i] = then - openings[i];
        if (ages[i] < -1) early.push_back(i);
        if (ages[i] < 0) ages[i] = 0;
    }
    if (!early.empty())
        run.warn("Some rows are from over a year before their outlet's opening date: {}. They count as just opened.",
                 early.size());
    problems.add(outlets, early, "From over a year before its opening date", "Counted as just opened");
    return ages;
}

}  // namespace potential
