#include "search/closure_losses.h"

namespace gpm {
namespace {

bool draws_on(const Closable& closed, const Closable& other) {
    const auto found = std::lower_bound(closed.weights.begin(), closed.weights.end(), std::pair(other.outlet, 0.0));
    return found != closed.weights.end() && found->first == other.outlet && found->second > 1e-3 * closed.pulls;
}

}  // namespace

ClosureLosses::ClosureLosses(const Market::State& market, const TransferRule& rule)
    : network_(market.network), rule_(rule), crowds_(network_.size(), 1.0) {
    if (rule_.diversion)
        finder_.emplace(network_.outlets, network_.volumes);
    else if (rule_.transfers())
        crowds_ = each(network_.incumbents(first_indices(network_.size()), rule_.transfer_decay, market.progress),
                       &Incumbent::crowd);
}

Closable ClosureLosses::closable(Index outlet) const {
    Closable result{outlet, {}};
    const Competitor& mover = network_.outlets[outlet];
    if (finder_) {
        result.pulls = outside_pull(*rule_.diversion);
        for (const Recipient& other : finder_->of(mover)) {
            const double drawn = pull(*rule_.diversion, other);
            if (other.outlet != outlet && drawn > 0)
                result.pulls += result.weights.emplace_back(other.outlet, drawn).second;
        }
        return result;
    }
    if (!rule_.transfers()) return result;
    for (const Neighbour& near : network_.nearest.within(mover.place, network_.index.reach(rule_.transfer_decay))) {
        const double f = weight(rule_.transfer_decay, network_.outlets[near.index], mover);
        // Where a share of new demand scales the transfers up, the faintest count too.
        if (near.index != outlet && f > (rule_.new_demand_share ? 0 : 1e-6)) result.weights.emplace_back(near.index, f);
    }
    return result;
}

bool ClosureLosses::interact(const Closable& a, const Closable& b) const {
    if (finder_) return draws_on(a, b) || draws_on(b, a);
    const double reach = fade_distance(rule_.transfer_decay, 14);
    return rule_.transfers() && separation(network_.outlets[a.outlet], network_.outlets[b.outlet], reach) < reach;
}

double ClosureLosses::of(const Closables& plan) const {
    if (finder_) return by_diversion(plan);
    // For each outlet: the closed ones' weight on it, and then its gain for each unit of that. All 0 between calls.
    thread_local Values added;
    thread_local Values gains;
    added.resize(std::max(added.size(), network_.size()));
    gains.resize(added.size());
    for (const Closable* closed : plan) {
        for (const auto& [i, f] : closed->weights) added[i] += f;
    }
    for (const Closable* closed : plan) added[closed->outlet] = 0;
    double loss = 0;
    for (const Closable* closed : plan) {
        double total = 0;
        double own = 0;
        for (const auto& [i, f] : closed->weights) {
            if (added[i] == 0) continue;
            if (gains[i] == 0)
                gains[i] = rule_.moved(network_.volumes[i],
                                       -std::log1p(-std::min(added[i], crowds_[i] - 1) / crowds_[i]), true) /
                           added[i];
            total += f * gains[i];
            own += network_.own[i] ? f * gains[i] : 0;
        }
        if (total == 0 && rule_.new_demand_share)
            std::tie(total, own) = std::pair(1.0, nearest_is_own(*closed, plan) ? 1.0 : 0.0);
        // Where capping makes losses equal, the outlet that sells least is closed.
        const double sales = network_.volumes[closed->outlet];
        loss += sales * (1 + 1e-9) - own * rule_.scale(sales, total);
    }
    for (const Closable* closed : plan) {
        for (const auto& [i, f] : closed->weights) added[i] = gains[i] = 0;
    }
    return loss;
}

double ClosureLosses::by_diversion(const Closables& plan) const {
    const Indices shut = ascending_set(each(plan, &Closable::outlet));
    double loss = 0;
    for (const Closable* closed : plan) {
        double total = 0;
        double own = 0;
        for (const auto& [i, drawn] : closed->weights) {
            if (std::binary_search(shut.begin(), shut.end(), i)) continue;
            total += drawn;
            own += network_.own[i] ? drawn : 0;
        }
        const double sales = network_.volumes[closed->outlet];
        const double per_pull = sales * share_per_pull(*rule_.diversion, total);
        loss += sales - per_pull * own * rule_.scale(sales, per_pull * total);
    }
    return loss;
}

bool ClosureLosses::nearest_is_own(const Closable& closed, const Closables& plan) const {
    for (const Neighbour& near : network_.nearest.closest(network_.outlets[closed.outlet].place, plan.size() + 1)) {
        if (std::none_of(plan.begin(), plan.end(), [&](const Closable* other) { return other->outlet == near.index; }))
            return network_.own[near.index];
    }
    return false;
}

}  // namespace gpm
