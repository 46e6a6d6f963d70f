#include "inference/history.h"

#include <map>

#include "base/lists.h"
#include "inference/panel.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// With this many in one period, and most of its new ids, it is a renumbering.
constexpr Index fewest_renumbered = 5;

/// In metres. Two geocodings of one address differ by this, and two addresses seldom do.
constexpr double same_point = 5;
/// With this many padded outlets, an owner may have a convention of its own.
constexpr Index fewest_padded = 3;

struct Padding {
    Index outlet = 0;
    Indices rows;
};

/// A pivot table has a filler where an outlet was not open. If more outlets begin or end by lacking rows, in the table
/// and among its owner's, that value means something else.
std::vector<Padding> paddings(const History& history, bool at_end, const std::function<bool(Index)>& is_filler) {
    const Outlets& rows = history.rows;
    const auto owner = [&](Index k) { return rows.owners.empty() ? "" : rows.owners[history.outlets[k].back()]; };
    std::vector<Padding> found;
    std::map<std::string, Index> padded;
    std::map<std::string, Index> lacking;
    Index all_lacking = 0;
    for (Index k = 0; k < history.outlets.size(); ++k) {
        const Indices& own = history.outlets[k];
        const Indices inwards = at_end ? Indices(own.rbegin(), own.rend()) : own;
        const auto sale = std::find_if(inwards.begin(), inwards.end(), [&](Index i) { return rows.volumes[i] > 0; });
        const auto end = std::find_if(std::reverse_iterator(sale), inwards.rend(), is_filler).base();
        const bool lacks_rows = at_end ? history.is_leaver(own) : history.is_entrant(own);
        if (sale != inwards.end() && end != inwards.begin() && !lacks_rows) {
            found.push_back({k, Indices(inwards.begin(), end)});
            ++padded[owner(k)];
        } else if (lacks_rows) {
            ++lacking[owner(k)];
            ++all_lacking;
        }
    }
    if (found.size() > all_lacking) return found;
    std::erase_if(found, [&](const Padding& one) {
        return padded[owner(one.outlet)] < std::max(fewest_padded, lacking[owner(one.outlet)] + 1);
    });
    return found;
}

void check_padding(History& history, bool at_end) {
    const Outlets& rows = history.rows;
    // A period without any sales has not been reported.
    const Indices reported =
        ascending_set(pick(rows.periods, where(rows.size(), [&](Index i) { return rows.volumes[i] > 0; })));
    const auto is_reported = [&](Index i) {
        return std::binary_search(reported.begin(), reported.end(), rows.periods[i]);
    };
    for (const Padding& zeros :
         paddings(history, at_end, [&](Index i) { return rows.volumes[i] == 0 && is_reported(i); })) {
        for (const Index i : zeros.rows) {
            std::erase(history.outlets[zeros.outlet], i);
            history.checked.corrections.push_back({Correction::not_open, i});
        }
    }
    // One blank may only be a late report.
    const std::vector<Padding> blanks =
        paddings(history, at_end, [&](Index i) { return !known(rows.volumes[i]) && is_reported(i); });
    if (where(blanks.size(), [&](Index k) { return blanks[k].rows.size() > 1; }).size() < fewest_padded) return;
    for (const Padding& some : blanks) {
        for (const Index i : some.rows) history.checked.corrections.push_back({Correction::blank_end, i});
    }
}

/// An id that ends, and one near it that begins in that period or the next.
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
            const Indices& old = history.outlets[ended[near.index]];
            const Index last = old.back();
            const double ratio = rows.periods[last] < rows.periods[first]
                                     ? rows.volumes[first] / rows.volumes[last]
                                     : (rows.volumes[first] + rows.volumes[last]) / rows.volumes[old[old.size() - 2]];
            const double change = std::abs(std::log(ratio));
            found.push_back({near.metres > same_point, !rows.owners.empty() && rows.owners[first] != rows.owners[last],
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

void join_outlets(History& history, const Succession& one) {
    Indices own = std::exchange(history.outlets[one.from], {});
    const Index first = history.outlets[one.to].front();
    CheckedHistory& checked = history.checked;
    checked.corrections.push_back({Correction::renumbered, first, unknown, own.back()});
    if (history.rows.periods[own.back()] == history.rows.periods[first]) {
        checked.volumes[first] += checked.volumes[own.back()];
        checked.corrections.push_back({Correction::handed_over, own.back()});
        own.pop_back();
    }
    append(own, history.outlets[one.to]);
    history.outlets[one.to] = std::move(own);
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
        const auto begins_now = [&](Index k) { return rows.periods[outlets[k].front()] == t; };
        for (const Index last : {t - 1, t}) {
            const Indices old_ones = among(ended[last], [&](Index k) { return !outlets[k].empty() && !begins_now(k); });
            const Indices new_ones = among(begun[t], begins_now);
            if (old_ones.empty() || new_ones.empty()) continue;
            std::vector<Succession> found = successions(history, old_ones, new_ones, drift);
            // A new outlet beside an old one is common, and in the latest period nothing shows that the old one ends.
            if (last == t) std::erase_if(found, std::not_fn(&Succession::is_sure));
            const bool is_renumbering = found.size() >= fewest_renumbered && 2 * found.size() > new_ones.size();
            for (const Succession& one : found) {
                if (is_renumbering || (one.is_sure() && last < history.latest())) join_outlets(history, one);
            }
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

    check_padding(history, false);
    check_padding(history, true);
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
