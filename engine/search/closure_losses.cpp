#include "search/closure_losses.h"

namespace gpm {
namespace {

constexpr double faintest_weight = 1e-6;
/// Of all a closure's weights.
constexpr double noticeable_share = 1e-3;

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
        double pulls = outside_pull(*rule_.diversion);
        for (const Recipient& other : finder_->of(mover)) {
            const double drawn = pull(*rule_.diversion, other);
            if (other.outlet != outlet && drawn > 0) pulls += result.weights.emplace_back(other.outlet, drawn).second;
        }
        result.noticeable = noticeable_share * pulls;
        return result;
    }
    if (!rule_.transfers()) return result;
    for (const Neighbour& near : network_.nearest.within(mover.place, network_.index.reach(rule_.transfer_decay))) {
        const double f = weight(rule_.transfer_decay, network_.outlets[near.index], mover);
        // Where a share of new demand scales the transfers up, the faintest count too.
        if (near.index != outlet && f > (rule_.new_demand_share ? 0 : faintest_weight))
            result.weights.emplace_back(near.index, f);
        result.noticeable += near.index == outlet ? 0 : noticeable_share * f;
    }
    return result;
}

double ClosureLosses::gain_per_weight(Index outlet, double weight) const {
    if (finder_) return 1;
    const double crowd = crowds_[outlet];
    return rule_.moved(network_.volumes[outlet], -std::log1p(-std::min(weight, crowd - 1) / crowd), true) / weight;
}

double ClosureLosses::of(Index outlet, PassedOn passed, const std::function<bool(Index)>& is_closed) const {
    const double sales = network_.volumes[outlet];
    if (finder_) {
        const double per_pull = sales * share_per_pull(*rule_.diversion, passed.total);
        return sales - per_pull * passed.own * rule_.scale(sales, per_pull * passed.total);
    }
    if (passed.total == 0 && rule_.new_demand_share) {
        const std::optional<Neighbour> nearest = network_.nearest_staying(network_.outlets[outlet].place, is_closed);
        passed.add(1, nearest && network_.own[nearest->index]);
    }
    // Where capping makes losses equal, the outlet that sells least is closed.
    return sales * (1 + 1e-9) - passed.own * rule_.scale(sales, passed.total);
}

double ClosureLosses::of(const Closables& plan) const {
    // For each outlet: the closed ones' weight on it, and then its gain for each unit of that. All 0 between calls.
    thread_local std::vector<std::pair<double, double>> workspace;
    workspace.resize(std::max(workspace.size(), network_.size()));
    const std::span at(workspace);
    for (const Closable* closed : plan) {
        for (const auto& [i, f] : closed->weights) at[i].first += f;
    }
    for (const Closable* closed : plan) at[closed->outlet].first = 0;
    const auto is_closed = [&](Index i) { return std::ranges::count(plan, i, &Closable::outlet) > 0; };
    double loss = 0;
    for (const Closable* closed : plan) {
        PassedOn passed;
        for (const auto& [i, f] : closed->weights) {
            auto& [weight, gain] = at[i];
            if (weight > 0 && gain == 0) gain = gain_per_weight(i, weight);
            passed.add(f * gain, network_.own[i]);
        }
        loss += of(closed->outlet, passed, is_closed);
    }
    for (const Closable* closed : plan) {
        for (const auto& [i, f] : closed->weights) at[i] = {};
    }
    return loss;
}

RunningLoss::RunningLoss(const ClosureLosses& losses)
    : losses_(losses),
      network_(losses.network()),
      closed_(network_.size()),
      passed_(network_.size()),
      givers_(network_.size()),
      weights_(network_.size()),
      gains_(
          each(first_indices(network_.size()), [&](Index i) { return losses.gain_per_weight(i, faintest_weight); })) {}

// All is summed afresh, so that no rounding builds up.
void RunningLoss::change(const Closable& closable, bool closes) {
    closed_[closable.outlet] = closes ? &closable : nullptr;
    std::vector<bool> is_changed(network_.size());
    Indices changed{closable.outlet};
    const auto renew = [&](Index i) {
        weights_[i] = 0;
        for (const auto& [giver, f] : givers_[i]) {
            weights_[i] += f;
            if (!is_changed[giver]) changed.push_back(giver);
            is_changed[giver] = true;
        }
        gains_[i] = is_closed(i) ? 0 : losses_.gain_per_weight(i, givers_[i].empty() ? faintest_weight : weights_[i]);
    };
    for (const auto& [i, f] : closable.weights) {
        if (closes)
            givers_[i].emplace_back(closable.outlet, f);
        else
            std::erase(givers_[i], std::pair(closable.outlet, f));
        renew(i);
    }
    renew(closable.outlet);
    for (const Index giver : among(changed, [&](Index i) { return is_closed(i); })) {
        PassedOn passed;
        for (const auto& [i, f] : closed_[giver]->weights) passed.add(f * gains_[i], network_.own[i]);
        passed_[giver] = passed;
    }
}

double RunningLoss::added(const Closable& next, bool roughly) const {
    thread_local std::vector<PassedOn> workspace;  // How much more each closed outlet passes on. All 0 between calls.
    workspace.resize(std::max(workspace.size(), network_.size()));
    const std::span more(workspace);
    Indices changed;
    const auto raise_gain = [&](Index i, double by) {
        if (by == 0) return;
        const bool is_own = network_.own[i];
        for (const auto& [giver, f] : givers_[i]) {
            if (more[giver].total == 0) changed.push_back(giver);
            more[giver].add(f * by, is_own);
        }
    };
    PassedOn passed;
    for (const auto& [i, f] : next.weights) {
        const bool stays = is_closed(i) || (roughly && f <= next.noticeable);
        const double gain = stays ? gains_[i] : losses_.gain_per_weight(i, weights_[i] + f);
        passed.add(f * gain, network_.own[i]);
        raise_gain(i, gain - gains_[i]);
    }
    raise_gain(next.outlet, -gains_[next.outlet]);

    const std::function<bool(Index)> was_closed = [&](Index i) { return is_closed(i); };
    const std::function<bool(Index)> will_be_closed = [&](Index i) { return is_closed(i) || i == next.outlet; };
    double loss = losses_.of(next.outlet, passed, will_be_closed);
    for (const Index giver : changed) {
        const PassedOn& before = passed_[giver];
        const PassedOn by = std::exchange(more[giver], {});
        PassedOn after{before.total + by.total, before.own + by.own};
        if (std::abs(after.total) < 1e-10 * std::abs(before.total)) after = {};  // Its last recipient closes.
        loss += losses_.of(giver, after, will_be_closed) - losses_.of(giver, before, was_closed);
    }
    return loss;
}

}  // namespace gpm
