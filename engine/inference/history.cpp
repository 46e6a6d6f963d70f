#include "inference/history.h"

#include <map>

#include "base/lists.h"
#include "inference/panel.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// With this many in one period, and most of its new ids, it is a renumbering.
constexpr Index fewest_renumbered = 5;

/// A pivot table has 0 where an outlet was not open. If most outlets begin or end by lacking rows, 0 is a real figure.
void drop_padding(History& history, bool at_end) {
    const Outlets& rows = history.rows;
    const auto sells = [&](Index i) { return rows.volumes[i] > 0; };
    // A period without any sales has not been reported.
    const Indices reported = ascending_set(pick(rows.periods, where(rows.size(), sells)));
    const auto is_zero = [&](Index i) {
        return rows.volumes[i] == 0 && std::binary_search(reported.begin(), reported.end(), rows.periods[i]);
    };
    std::vector<std::pair<Indices*, Indices>> padded;
    Index lacking = 0;
    for (Indices& own : history.outlets) {
        const Indices inwards = at_end ? Indices(own.rbegin(), own.rend()) : own;
        const auto sale = std::find_if(inwards.begin(), inwards.end(), sells);
        const auto end = std::find_if(std::reverse_iterator(sale), inwards.rend(), is_zero).base();
        if (sale != inwards.end() && end != inwards.begin()) {
            padded.emplace_back(&own, Indices(inwards.begin(), end));
        } else if (at_end ? history.is_leaver(own) : history.is_entrant(own)) {
            ++lacking;
        }
    }
    if (padded.size() <= lacking) return;
    for (const auto& [own, padding] : padded) {
        for (const Index i : padding) {
            std::erase(*own, i);
            history.checked.corrections.push_back({Correction::not_open, i});
        }
    }
}

/// An id that ends, and one near it that begins in the next period.
struct Succession {
    bool is_shifted = false;
    bool changes_owner = false;
    double change = 0;  // In log volume, either way.
    Index from = 0;     // The positions of the two outlets.
    Index to = 0;

    auto rank() const { return std::tie(is_shifted, changes_owner, change, from, to); }
    bool is_sure() const { return !is_shifted && !changes_owner && change < std::log(2); }
};

/// The likeliest first, with each outlet in one at most.
std::vector<Succession> successions(const History& history, const Indices& ended, const Indices& begun, double drift) {
    constexpr Index most_on_a_point = 20;
    const Outlets& rows = history.rows;
    const Nearest nearest(each(ended, [&](Index k) { return rows.places[history.outlets[k].back()]; }));
    std::vector<Succession> found;
    for (const Index to : begun) {
        const Index first = history.outlets[to].front();
        for (const Neighbour& near : nearest.closest(rows.places[first], most_on_a_point)) {
            if (near.metres > drift) break;
            const Index last = history.outlets[ended[near.index]].back();
            const double change = std::abs(std::log(rows.volumes[first] / rows.volumes[last]));
            found.push_back({near.metres > 1, !rows.owners.empty() && rows.owners[first] != rows.owners[last],
                             known(change) ? change : 0, ended[near.index], to});
        }
    }
    std::sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.rank() < b.rank(); });
    std::vector<bool> is_taken(history.outlets.size());
    std::vector<Succession> chosen;
    for (const Succession& one : found) {
        if (is_taken[one.from] || is_taken[one.to]) continue;
        is_taken[one.from] = is_taken[one.to] = true;
        chosen.push_back(one);
    }
    return chosen;
}

void link_new_ids(History& history) {
    const Outlets& rows = history.rows;
    std::vector<Indices>& outlets = history.outlets;

    const double drift = geocoding_drift(spacing(pick(rows.places, latest_rows(rows))));
    std::vector<Indices> ended(history.latest() + 1);
    std::vector<Indices> begun(ended.size());
    for (Index k = 0; k < outlets.size(); ++k) {
        ended[rows.periods[outlets[k].back()]].push_back(k);
        // An opening date in that period or the one before says that it is new.
        if (!(history.share_open(outlets[k].front()) < 2)) begun[rows.periods[outlets[k].front()]].push_back(k);
    }
    for (Index t = 1; t < ended.size(); ++t) {
        if (ended[t - 1].empty()) continue;
        const std::vector<Succession> found = successions(history, ended[t - 1], begun[t], drift);
        const bool is_renumbering = found.size() >= fewest_renumbered && 2 * found.size() > begun[t].size();
        for (const Succession& one : found) {
            if (!is_renumbering && !one.is_sure()) continue;
            Indices own = std::exchange(outlets[one.from], {});
            history.checked.corrections.push_back(
                {Correction::renumbered, outlets[one.to].front(), unknown, own.back()});
            append(own, outlets[one.to]);
            outlets[one.to] = std::move(own);
        }
    }
    std::erase(outlets, Indices());
}

}  // namespace

double History::share_open(Index row) const {
    const Values& times = rows.period_times;
    if (openings.empty() || times.empty()) return unknown;
    const Index t = rows.periods[row];
    const double length =
        std::min({t > 0 ? times[t] - times[t - 1] : 1, t < latest() ? times[t + 1] - times[t] : 1, 1.0});
    return (times[t] - openings[row]) / length + 0.5;
}

CheckedHistory check_history(const Outlets& rows, const Values& openings) {
    History history{rows, openings, {}, {first_indices(rows.size()), rows.ids, rows.volumes}};
    if (rows.period_names.size() < 2 || rows.size() == 0) return history.checked;
    history.outlets = each(rows_by_id(rows), [](const auto& entry) { return entry.second; });

    drop_padding(history, false);
    drop_padding(history, true);
    link_new_ids(history);
    check_volumes(history);
    CheckedHistory& checked = history.checked;
    checked.kept.clear();
    for (const Indices& own : history.outlets) {
        append(checked.kept, own);
        for (const Index i : own) checked.ids[i] = rows.ids[own.back()];
    }
    checked.kept = ascending_set(std::move(checked.kept));
    return std::move(checked);
}

}  // namespace gpm
