// Closures first, then openings among the outlets that are left.
#include <map>

#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/joint.h"
#include "siting/network.h"

namespace gpm {
namespace {

struct Outcome {
    std::map<Index, double> changes;  // By row of the scenario; most outlets have none.
    double total = 0;
    double own = 0;
    double new_demand_share = unknown;
};

class Play {
public:
    Play(const Market::State& market, const Indices& close)
        : market_(market),
          close_(close),
          kept_(where(market.volumes.size(),
                      [&](Index i) { return !std::binary_search(close.begin(), close.end(), i); })),
          left_(with_volumes(pick(market.volumes, kept_))) {}

    Outcome operator()(const Competition& competition, const Movers& opening) const {
        const Network& today = *market_.network;
        Outcome outcome;
        const Movers closing{pick(today.places, close_), pick(today.log_attractiveness, close_),
                             pick(market_.volumes, close_)};
        Values volumes = left_->volumes;
        double handed = 0;
        for (const Transfer& transfer : transfers(*left_, competition, closing, true, market_.progress)) {
            volumes[transfer.outlet] += transfer.volume;
            outcome.changes[kept_[transfer.outlet]] += transfer.volume;
            handed += transfer.volume;
        }
        for (const Index i : close_) outcome.changes[i] = -market_.volumes[i];
        outcome.new_demand_share = 1 - handed / sum(closing.sales);

        if (!opening.places.empty()) {
            const auto after_closures = close_.empty() ? nullptr : with_volumes(std::move(volumes));
            const Settlement settled =
                settle(after_closures ? *after_closures : *left_, competition, opening, market_.progress);
            for (const Transfer& transfer : settled.transfers)
                outcome.changes[kept_[transfer.outlet]] -= transfer.volume;
            for (Index j = 0; j < settled.sales.size(); ++j)
                outcome.changes[today.places.size() + j] = settled.sales[j];
            outcome.new_demand_share = 1 - sum(settled.taken) / sum(settled.sales);
        }
        for (const auto& [row, change] : outcome.changes) {
            outcome.total += change;
            if (row >= today.own.size() || today.own[row]) outcome.own += change;
        }
        return outcome;
    }

private:
    std::unique_ptr<const Network> with_volumes(Values volumes) const {
        const Network& today = *market_.network;
        return std::make_unique<Network>(pick(today.places, kept_), pick(today.log_attractiveness, kept_),
                                         std::move(volumes), pick(today.own, kept_));
    }

    const Market::State& market_;
    const Indices& close_;
    Indices kept_;
    std::unique_ptr<const Network> left_;
};

}  // namespace

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Fit& fit = state.fit;
    Indices closed = close;
    std::sort(closed.begin(), closed.end());
    closed.erase(std::unique(closed.begin(), closed.end()), closed.end());
    if (!closed.empty() && closed.back() >= fit.outlets.size())
        throw Error("An outlet to close is not one of the model's.");
    const Sites sites = completed(fit, open);
    const Movers opening{sites.places, log_attractiveness(fit.outlets, sites.attributes, sites.size()),
                         Surface(fit, Surface::Detail::values, progress).at(sites).potential};
    if (!known(sum(opening.sales)))
        throw Error("An outlet to open lies where a raster has no value. Move it, or extend the raster.");

    const Play play(state, closed);
    const Outcome expected = play(state.competition, opening);
    Scenario result{.before = state.volumes, .total_change = expected.total, .own_change = expected.own};
    result.before.resize(state.volumes.size() + sites.size(), 0.0);
    result.after = result.before;
    for (const auto& [row, change] : expected.changes) result.after[row] += change;
    if (state.competition.transfer_strength == 0) {
        result.notes.push_back({Notice::taken_unknown});
    } else if (std::isfinite(expected.new_demand_share)) {
        result.new_demand_share = std::max(0.0, expected.new_demand_share);
    }

    const Joint joint =
        joint_draws(fit, sites, Realise::sales, fit.outlets.size() <= 10'000 ? 1000 : 200, progress.part(0, 0.5));
    std::vector<Outcome> outcomes(joint.draws.size());
    parallel_for(outcomes.size(), progress.part(0.5, 1), [&](Index d) {
        outcomes[d] = play({fit, joint.draws[d], state.stake},
                           {opening.places, opening.log_attractiveness, to_values(joint.values.col(d))});
    });
    std::map<Index, Values> changes;
    Values totals;
    Values owns;
    for (const Outcome& outcome : outcomes) {
        for (const auto& [row, change] : outcome.changes) changes[row].push_back(change);
        totals.push_back(outcome.total);
        owns.push_back(outcome.own);
    }
    result.total_interval = central_interval(totals);
    result.own_interval = central_interval(owns);
    result.change_intervals.assign(result.before.size(), {0, 0});
    for (auto& [row, values] : changes) {
        values.resize(outcomes.size(), 0.0);
        result.change_intervals[row] = central_interval(values);
    }
    return result;
}

}  // namespace gpm
