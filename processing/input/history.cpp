#include "input/history.h"

#include <map>
#include <set>

namespace potential {
namespace {

bool has_digit(const std::string& text) {
    return text.find_first_of("0123456789") != std::string::npos;
}

/// The last field may be plain "sales", which is then a step after the latest of the others.
gpm::Values times_of_fields(const gpm::Labels& names, const std::string& title, Run& run) {
    gpm::Values times = times_in_names(names, run.host);
    if (!times.empty() || names.size() < 3) return times;
    const gpm::Labels earlier(names.begin(), names.end() - 1);
    times = times_in_names(earlier, run.host);
    if (!times.empty()) {
        const std::set<double> sorted(times.begin(), times.end());
        times.push_back(2 * *sorted.rbegin() - *std::next(sorted.rbegin()));
    } else if (std::any_of(earlier.begin(), earlier.end(), has_digit) &&
               !std::all_of(earlier.begin(), earlier.end(), has_digit)) {
        run.warn("{}: not all of {} look like periods. They are taken in that order, as the oldest first.", title,
                 listed(earlier));
    }
    return times;
}

/// The fields from earliest to latest, and their periods.
std::pair<std::vector<int>, Periods> history_fields(const Rows& rows, int latest, Run& run) {
    const std::string title = run.arguments.title("HISTORY_FIELDS");
    std::vector<int> fields;
    for (const std::string& name : run.arguments.texts("HISTORY_FIELDS")) {
        const int field = rows.field(FieldName{name, title});
        if (field != latest && std::find(fields.begin(), fields.end(), field) == fields.end()) fields.push_back(field);
    }
    fields.push_back(latest);
    gpm::Labels names;
    for (const int field : fields) names.push_back(rows.fields()[field].name);
    Periods periods{.times = times_of_fields(names, title, run)};
    if (!std::is_sorted(periods.times.begin(), periods.times.end())) {
        std::map<double, int> by_time;
        for (Index k = 0; k < fields.size(); ++k) by_time[periods.times[k]] = fields[k];
        if (by_time.rbegin()->second != latest) {
            fail("{} has \"{}\", which is later than the sales field \"{}\". Give the latest period as the sales.",
                 title, rows.fields()[by_time.rbegin()->second].name, names.back());
        }
        std::transform(by_time.begin(), by_time.end(), fields.begin(), [](const auto& entry) { return entry.second; });
        std::sort(periods.times.begin(), periods.times.end());
    }
    for (const int field : fields) periods.names.push_back(rows.fields()[field].name);
    return {fields, periods};
}

/// The records of one id in one period.
struct RowGroup {
    Index first = 0;
    Index size = 0;
    double total = gpm::unknown;
    bool all_equal = true;

    bool is_repeated() const { return size > 1 && all_equal && gpm::known(total) && total != 0; }
};

/// Equal rows are a slip of pasting if the table has a row per outlet elsewhere: in most cases, or in a whole period.
bool repeats_are_duplicates(const std::vector<RowGroup>& groups, const Periods& periods) {
    std::set<Index> with_several;
    Index singles = 0;
    for (const RowGroup& group : groups) {
        singles += group.size == 1 ? 1 : 0;
        if (group.size > 1 && !periods.names.empty()) with_several.insert(periods.of_row[group.first]);
    }
    const bool has_parts =
        std::any_of(groups.begin(), groups.end(), [](const RowGroup& group) { return !group.all_equal; });
    return !has_parts && (2 * singles > groups.size() || with_several.size() < periods.names.size());
}

}  // namespace

Records unpivot(const Rows& rows, int field, const gpm::Values& latest, Run& run) {
    Records records;
    std::vector<int> fields;
    std::tie(fields, records.periods) = history_fields(rows, field, run);
    if (rows.size() * fields.size() > gpm::max_outlets)
        fail("{} rows in {} periods are over the limit of {} sales figures. Use fewer periods.", rows.size(),
             fields.size(), gpm::max_outlets);
    std::vector<gpm::Values> columns;
    columns.reserve(fields.size());
    for (const int one : fields) columns.push_back(one == field ? latest : rows.numbers(one));
    for (Index row = 0; row < rows.size(); ++row) {
        const auto has_figure = [&](const gpm::Values& column) { return gpm::known(column[row]); };
        auto begin = std::find_if(columns.begin(), columns.end(), has_figure);
        auto end = std::find_if(columns.rbegin(), columns.rend(), has_figure).base();
        if (begin == columns.end()) std::tie(begin, end) = std::pair(columns.begin(), columns.end());
        for (auto column = begin; column != end; ++column) {
            records.rows.push_back(row);
            records.volumes.push_back((*column)[row]);
            records.periods.of_row.push_back(static_cast<Index>(column - columns.begin()));
        }
    }
    if (std::none_of(latest.begin(), latest.end(), gpm::known))
        fail("The field \"{}\" has no sales. Give the latest period with figures as the sales.",
             records.periods.names.back());
    return records;
}

bool merge_records(Records& records, const gpm::Labels& ids, const Coordinates& coordinates, Problems& problems,
                   Run& run) {
    const gpm::Indices periods = std::exchange(records.periods.of_row, {});
    const auto key = [&](Index k) {
        return std::pair<std::string_view, Index>(ids[records.rows[k]], periods.empty() ? 0 : periods[k]);
    };
    const auto place = [&](Index k) { return coordinates[records.rows[k]]; };
    const auto note = [&](Index k, const char* problem, const char* action) {
        problems.add(ids[records.rows[k]], periods.empty() ? "" : records.periods.names[periods[k]], place(k), problem,
                     action);
    };
    std::map<std::pair<std::string_view, Index>, Index> group_of;
    std::vector<RowGroup> groups;
    for (Index k = 0; k < records.rows.size(); ++k) {
        if (k % 4096 == 0) run.progress.check();
        if (located(place(k)) && group_of.try_emplace(key(k), groups.size()).second) groups.push_back({k});
    }
    gpm::Labels skipped;
    std::set<std::string> scattered;
    for (Index k = 0; k < records.rows.size(); ++k) {
        const auto found = group_of.find(key(k));
        if (found == group_of.end()) {
            skipped.emplace_back(key(k).first);
            note(k, "No place that can be used", "Left out");
            continue;
        }
        RowGroup& group = groups[found->second];
        const double volume = records.volumes[k];
        const double first = records.volumes[group.first];
        ++group.size;
        if (gpm::known(volume)) group.total = (gpm::known(group.total) ? group.total : 0) + volume;
        group.all_equal = group.all_equal && (volume == first || (!gpm::known(volume) && !gpm::known(first)));
        if (!located(place(k)) || place(k) == place(group.first)) continue;
        scattered.emplace(key(k).first);
        note(k, "Its id has another row in another place", "Merged with that row");
    }

    const bool are_duplicates = repeats_are_duplicates(groups, {records.periods.names, periods});
    Records merged{.periods = records.periods};
    gpm::Labels repeated;
    for (const RowGroup& group : groups) {
        merged.rows.push_back(records.rows[group.first]);
        merged.volumes.push_back(are_duplicates ? records.volumes[group.first] : group.total);
        if (!periods.empty()) merged.periods.of_row.push_back(periods[group.first]);
        if (group.is_repeated()) repeated.emplace_back(key(group.first).first);
        if (group.is_repeated() && are_duplicates) note(group.first, "The row is there more than once", "Counted once");
    }
    const Index used = records.rows.size() - skipped.size();
    const bool summed = !are_duplicates && used > groups.size();
    if (!skipped.empty()) {
        run.warn("Some rows are skipped because they have no coordinates, or lie at (0, 0) far from the rest: {} ({}).",
                 skipped.size(), listed(skipped, 5));
    }
    if (summed) run.say("Rows with the same id were summed: {} rows became {}.", used, groups.size());
    if (are_duplicates && !repeated.empty()) {
        run.warn(
            "Some outlets' rows are repeated with the same sales, as if pasted twice: {} ({}). Each duplicate counts "
            "once.",
            repeated.size(), listed(repeated, 5));
    } else if (2 * repeated.size() > groups.size()) {
        run.warn(
            "Most outlets have a row repeated with the same sales, and those were summed. If the table was pasted "
            "twice, remove the duplicates.");
    }
    if (!scattered.empty()) {
        run.warn(
            "Some ids have rows in several places, of which the first was used: {} ({}). If the rows are different "
            "years, set the period field.",
            scattered.size(), listed(gpm::Labels(scattered.begin(), scattered.end()), 5));
    }
    records = std::move(merged);
    return summed;
}

}  // namespace potential
