#include "inference/panel.h"

#include <map>

namespace gpm {

Panel link_periods(const Outlets& rows, double spacing, Notes& notes) {
    if (rows.ids.empty()) throw Error("Several periods need an id for each outlet, to link its rows.");
    Panel panel{.rows = rows, .outlet = Indices(rows.size())};
    panel.by_period.resize(*std::max_element(rows.periods.begin(), rows.periods.end()) + 1);
    for (Index i = 0; i < rows.size(); ++i) panel.by_period[rows.periods[i]].push_back(i);
    std::map<std::string, Index> latest_row;
    Note moves{Notice::moved_outlets, 0, {}};
    for (Index t = 0; t < panel.by_period.size(); ++t) {
        for (const Index i : panel.by_period[t]) {
            const auto [entry, is_new] = latest_row.try_emplace(rows.ids[i], i);
            if (!is_new && rows.periods[entry->second] == t) {
                throw Error("The outlet \"" + rows.ids[i] + "\" has two rows in one period.");
            }
            // Shorter shifts are more often a new geocoding than a move.
            const bool has_moved = !is_new && distance(rows.places[i], rows.places[entry->second]) > spacing / 20;
            if (has_moved && ++moves.value <= 5) moves.names.push_back(rows.ids[i]);
            if (is_new || has_moved) {
                panel.outlet[i] = panel.outlet_count++;
                panel.first_period.push_back(t);
                panel.last_period.push_back(t);
            } else {
                panel.outlet[i] = panel.outlet[entry->second];
                panel.rows.places[i] = panel.rows.places[entry->second];
                panel.last_period[panel.outlet[i]] = t;
            }
            entry->second = i;
        }
    }
    if (moves.value > 0) notes.push_back(moves);
    return panel;
}

}  // namespace gpm
