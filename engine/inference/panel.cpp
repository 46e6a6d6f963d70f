#include "inference/panel.h"

#include "base/lists.h"

namespace gpm {
namespace {

/// Where a row of the panel comes from.
struct Link {
    Index source = 0;  // Its own row, or in a gap, the last before it.
    Index period = 0;
    Index outlet = 0;
    Index first = 0;  // The id's first and last rows.
    Index last = 0;
};

}  // namespace

std::map<std::string, Indices> rows_by_id(const Outlets& rows) {
    if (rows.ids.empty()) throw Error("Several periods need an id for each outlet, to link its rows.");
    Indices order = first_indices(rows.size());
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return rows.periods[a] < rows.periods[b]; });
    std::map<std::string, Indices> by_id;
    for (const Index i : order) {
        Indices& own = by_id[rows.ids[i]];
        if (!own.empty() && rows.periods[own.back()] == rows.periods[i])
            throw Error("The outlet \"" + rows.ids[i] + "\" has two rows in one period.");
        own.push_back(i);
    }
    return by_id;
}

Indices latest_rows(const Outlets& rows) {
    const Index latest = *std::max_element(rows.periods.begin(), rows.periods.end());
    return where(rows.size(), [&](Index i) { return rows.periods[i] == latest; });
}

Panel link_periods(const Outlets& rows, double spacing, Notes& notes) {
    Panel panel;
    Points places;  // For each outlet.
    std::vector<Link> links(rows.size());
    Note moves{Notice::moved_outlets, 0, {}};
    for (const auto& [id, own] : rows_by_id(rows)) {
        for (Index k = 0; k < own.size(); ++k) {
            const Index i = own[k];
            for (Index t = k == 0 ? rows.periods[i] : panel.last_period.back() + 1; t < rows.periods[i]; ++t) {
                links.push_back({own[k - 1], t, places.size() - 1, own.front(), own.back()});
                panel.last_period.back() = t;
            }

            const bool has_moved =
                k > 0 && distance(rows.places[i], rows.places[own[k - 1]]) > geocoding_drift(spacing);
            if (has_moved) moves.rows.emplace_back(id, rows.periods[i]);
            if (has_moved && ++moves.value <= 5) moves.names.push_back(id);
            if (k == 0 || has_moved) {
                places.push_back(rows.places[i]);
                panel.first_period.push_back(rows.periods[i]);
                panel.last_period.emplace_back();
            }
            panel.last_period.back() = rows.periods[i];
            links[i] = {i, rows.periods[i], places.size() - 1, own.front(), own.back()};
        }
        if (links.size() > 10 * max_outlets)
            throw Error("The outlets lack over 18,000,000 rows between their first and last. Use longer periods.");
    }
    if (moves.value > 0) notes.push_back(moves);

    const auto time = [&](Index period) {
        return rows.period_times.empty() ? real(period) : rows.period_times[period];
    };
    const Index earliest = *std::min_element(rows.periods.begin(), rows.periods.end());
    panel.outlet = each(links, &Link::outlet);
    panel.outlet_count = places.size();
    panel.rows = rows.rows(each(links, &Link::source));
    panel.rows.places = pick(places, panel.outlet);
    panel.rows.periods = each(links, &Link::period);
    panel.rows.owners = pick(rows.owners, each(links, &Link::last));
    std::fill(panel.rows.volumes.begin() + static_cast<std::ptrdiff_t>(rows.size()), panel.rows.volumes.end(), unknown);
    panel.rows.ages = each(links, [&](const Link& link) {
        if (!rows.ages.empty() && known(rows.ages[link.source]))
            return rows.ages[link.source] + time(link.period) - time(rows.periods[link.source]);
        return rows.periods[link.first] == earliest ? unknown : time(link.period) - time(rows.periods[link.first]);
    });
    panel.by_period.resize(rows.periods[latest_rows(rows)[0]] + 1);
    for (Index i = 0; i < links.size(); ++i) panel.by_period[links[i].period].push_back(i);
    return panel;
}

}  // namespace gpm
