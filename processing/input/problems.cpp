#include "input/problems.h"

#include <map>

namespace potential {
namespace {

struct RowWording {
    const char* problem;  // {} stands for the note's names.
    const char* action;
};

const std::map<gpm::Notice, RowWording>& row_wordings() {
    using gpm::Notice;
    constexpr const char* unused = "It competes, but its sales are not used";
    static const std::map<Notice, RowWording> wordings{
        {Notice::repeated_rows, {"Same place and sales as another row", unused}},
        {Notice::outside_covariate, {"Outside the raster {}, or on its nodata", unused}},
        {Notice::nonpositive_unknown, {"Sales of 0 or less", unused}},
        {Notice::nonpositive_kept, {"Sales of 0 or less", "Used as it is"}},
        {Notice::outliers, {"Sales far from what its place suggests", "Used as it is"}},
        {Notice::shared_places, {"On one point with many others", "Used as it is"}},
        {Notice::moved_outlets, {"Moved since the period before", "Counted as a closure and an opening"}},
        {Notice::missing_rows, {"No row for this period", "Counted as open, with unknown sales"}},
        {Notice::absent_latest, {"Absent from the latest period, as many are", "Counted as closed"}},
        {Notice::wild_rows,
         {"Its sales are far from what its other rows and its rivals suggest",
          "Used, but not compared with other periods"}},
        {Notice::history_nonpositive, {"Sales of 0 or less", "Counted as open, but not compared with other periods"}}};
    return wordings;
}

}  // namespace

void Problems::add(const std::string& outlet, const std::string& period, const Coordinate& at,
                   const std::string& problem, const std::string& action) {
    coordinates.push_back(at);
    outlets.push_back(outlet);
    periods.push_back(period);
    problems.push_back(problem);
    actions.push_back(action);
}

void Problems::add(const gpm::Outlets& rows, const gpm::Indices& which, const std::string& problem,
                   const std::string& action) {
    for (const Index i : which)
        add(rows.ids[i], rows.periods.empty() ? "" : rows.period_names[rows.periods[i]], rows.coordinates[i], problem,
            action);
}

void Problems::add(const gpm::Outlets& rows, const gpm::Notes& notes) {
    std::map<std::pair<std::string_view, Index>, Index> row_of;
    for (const gpm::Note& note : notes) {
        if (note.rows.empty()) continue;
        for (Index i = row_of.size(); i < rows.size(); ++i)
            row_of[{rows.ids[i], rows.periods.empty() ? 0 : rows.periods[i]}] = i;
        const RowWording& words = row_wordings().at(note.notice);
        for (const auto& [id, period] : note.rows) {
            // A row that is missing lies where the one before it does.
            const Index row = std::prev(row_of.upper_bound({id, period}))->second;
            add(id, rows.periods.empty() ? "" : rows.period_names[period], rows.coordinates[row],
                phrase(words.problem, listed(note.names)), words.action);
        }
    }
}

}  // namespace potential
