#include "estimation/history.h"

#include <map>

namespace gpm {

History link_periods(const Outlets& rows, double spacing, Notes& notes) {
    if (rows.ids.empty()) throw Error("Several periods need an id for each outlet, to link its rows.");
    History history{.rows = rows, .outlet = Indices(rows.size())};
    history.by_period.resize(*std::max_element(rows.periods.begin(), rows.periods.end()) + 1);
    for (Index i = 0; i < rows.size(); ++i) history.by_period[rows.periods[i]].push_back(i);
    std::map<std::string, Index> latest_row;
    Note moves{Notice::moved_outlets, 0, {}};
    for (Index t = 0; t < history.by_period.size(); ++t) {
        for (const Index i : history.by_period[t]) {
            const auto [entry, is_new] = latest_row.try_emplace(rows.ids[i], i);
            if (!is_new && rows.periods[entry->second] == t) {
                throw Error("The outlet \"" + rows.ids[i] + "\" has two rows in one period.");
            }
            // Shorter shifts are more often a new geocoding than a move.
            const bool has_moved = !is_new && distance(rows.places[i], rows.places[entry->second]) > spacing / 20;
            if (has_moved && ++moves.value <= 5) moves.names.push_back(rows.ids[i]);
            if (is_new || has_moved) {
                history.outlet[i] = history.outlet_count++;
                history.first_period.push_back(t);
                history.last_period.push_back(t);
            } else {
                history.outlet[i] = history.outlet[entry->second];
                history.rows.places[i] = history.rows.places[entry->second];
                history.last_period[history.outlet[i]] = t;
            }
            entry->second = i;
        }
    }
    if (moves.value > 0) notes.push_back(moves);
    return history;
}

}  // namespace gpm
