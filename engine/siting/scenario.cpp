// Closures first, then openings among the outlets that are left.
#include "algebra/blas.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/joint.h"
#include "siting/move.h"

namespace gpm {
namespace {

struct Outcome {
    Values changes;  // By row of the scenario: today's outlets, then the new ones.
    double total = 0;
    double own = 0;
    double new_demand_share = unknown;
};

/// Who closes, who stays and who opens.
struct Cast {
    const Market::State& market;
    Indices closed;
    Indices kept;
    Network left;
    Movers closing;
    Movers opening;

    Cast(const Market::State& state, const Indices& close, Movers open)
        : market(state),
          closed(close),
          kept(
              where(state.volumes.size(), [&](Index i) { return !std::binary_search(close.begin(), close.end(), i); })),
          left(pick(state.network->places, kept), pick(state.network->log_attractiveness, kept),
               pick(state.volumes, kept), pick(state.network->own, kept)),
          closing{pick(state.network->places, close), pick(state.network->log_attractiveness, close),
                  pick(state.volumes, close)},
          opening(std::move(open)) {}

    /// The rows that can change under any of the competitions.
    Indices touched(const std::vector<Competition>& competitions) const {
        Indices rows = closed;
        for (Index j = 0; j < opening.places.size(); ++j) rows.push_back(market.volumes.size() + j);
        const auto reach = [&](const Competition& competition) {
            return competition.transfer_strength == 0 ? 0 : left.rivals.reach(competition.transfer_decay);
        };
        const Competition& widest =
            *std::max_element(competitions.begin(), competitions.end(),
                              [&](const auto& a, const auto& b) { return reach(a) < reach(b); });
        for (const Movers* movers : {&closing, &opening}) {
            for (const Index k : left.reached(movers->places, widest.transfer_decay, market.progress))
                rows.push_back(kept[k]);
        }
        return ascending_set(std::move(rows));
    }
};

/// The scenario under competitions that are alike.
class Play {
public:
    Play(const Cast& cast, const Competition& competition)
        : cast_(cast),
          closures_(cast.left, competition, cast.closing, cast.market.progress),
          openings_(cast.left, competition, cast.opening, cast.market.progress) {}

    Outcome operator()(const Competition& competition, const Values& potentials) const {
        const std::vector<bool>& own = cast_.market.network->own;
        Outcome outcome{Values(own.size() + potentials.size(), 0.0)};
        const auto change = [&](Index row, double by) {
            outcome.changes[row] += by;
            outcome.total += by;
            if (row >= own.size() || own[row]) outcome.own += by;
        };
        Values volumes = cast_.left.volumes;
        for (const Transfer& transfer : closures_.transfers(competition, volumes, cast_.closing.sales, true)) {
            volumes[transfer.outlet] += transfer.volume;
            change(cast_.kept[transfer.outlet], transfer.volume);
        }
        outcome.new_demand_share = 1 - outcome.total / sum(cast_.closing.sales);
        for (const Index i : cast_.closed) change(i, -cast_.market.volumes[i]);
        if (potentials.empty()) return outcome;

        const Settlement settled = openings_.settle(competition, volumes, potentials);
        for (const Transfer& transfer : settled.transfers) change(cast_.kept[transfer.outlet], -transfer.volume);
        for (Index j = 0; j < settled.sales.size(); ++j) change(own.size() + j, settled.sales[j]);
        outcome.new_demand_share = 1 - sum(settled.taken) / sum(settled.sales);
        return outcome;
    }

private:
    const Cast& cast_;
    Move closures_;
    Move openings_;
};

void add_intervals(const Cast& cast, const Sites& sites, Scenario& result, const Progress& progress) {
    const Fit& fit = cast.market.fit;
    const Joint joint =
        joint_draws(fit, sites, Realise::sales, fit.outlets.size() <= 10'000 ? 1000 : 200, progress.part(0, 0.5));
    const Competitions competitions(fit, joint.draws, cast.market.stake);
    const Indices rows = cast.touched(competitions.of_draw);
    arma::mat changes(joint.draws.size(), rows.size());
    Values totals(joint.draws.size());
    Values owns(joint.draws.size());
    const auto prepare = [&](const Competition& competition) { return Play(cast, competition); };
    competitions.each(progress.part(0.5, 1), prepare, [&](const Play& play, Index d) {
        const Outcome outcome = play(competitions.of_draw[d], to_values(joint.values.col(d)));
        for (Index r = 0; r < rows.size(); ++r) changes.at(d, r) = outcome.changes[rows[r]];
        totals[d] = outcome.total;
        owns[d] = outcome.own;
    });
    result.total_interval = central_interval(totals);
    result.own_interval = central_interval(owns);
    result.change_intervals.assign(result.before.size(), {0, 0});
    for (Index r = 0; r < rows.size(); ++r)
        result.change_intervals[rows[r]] = central_interval(to_values(changes.col(r)));
}

}  // namespace

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Fit& fit = state.fit;
    const Indices closed = ascending_set(close);
    if (!closed.empty() && closed.back() >= fit.outlets.size())
        throw Error("An outlet to close is not one of the model's.");
    const Sites sites = completed(fit, open);
    const Movers opening{sites.places, log_attractiveness(fit.outlets, sites.attributes, sites.size()),
                         Surface(fit, Surface::Detail::values, progress).at(sites).potential};
    if (!known(sum(opening.sales)))
        throw Error("An outlet to open lies where a raster has no value. Move it, or extend the raster.");

    const Cast cast(state, closed, opening);
    const Outcome expected = Play(cast, state.competition)(state.competition, opening.sales);
    Scenario result{.before = state.volumes, .total_change = expected.total, .own_change = expected.own};
    result.before.resize(state.volumes.size() + sites.size(), 0.0);
    result.after = to_values(arma::vec(result.before) + arma::vec(expected.changes));
    if (state.competition.transfer_strength == 0) {
        result.notes.push_back({Notice::taken_unknown});
    } else if (std::isfinite(expected.new_demand_share)) {
        result.new_demand_share = std::max(0.0, expected.new_demand_share);
    }
    add_intervals(cast, sites, result, progress);
    return result;
}

}  // namespace gpm
