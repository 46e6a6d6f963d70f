// Closures first, then openings among the outlets that are left.
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/cannibalisation.h"
#include "siting/outcomes.h"

namespace gpm {
namespace {

/// Who closes, who stays and who opens.
struct Setup {
    const Market::State& market;
    Indices closed;
    Indices kept;
    Network left;
    Competitors closing;
    Competitors entrants;

    Setup(const Market::State& state, const Indices& close, Competitors open)
        : market(state),
          closed(close),
          kept(
              where(state.volumes.size(), [&](Index i) { return !std::binary_search(close.begin(), close.end(), i); })),
          left(pick(state.network.outlets, kept), pick(state.volumes, kept), pick(state.network.own, kept)),
          closing(pick(state.network.outlets, close)),
          entrants(std::move(open)) {}

    /// The rows that can change under any of the rules.
    Indices touched(const std::vector<TransferRule>& rules) const {
        Indices rows = closed;
        for (Index j = 0; j < entrants.size(); ++j) rows.push_back(market.volumes.size() + j);
        const Values reaches = each(rules, [&](const TransferRule& rule) {
            return rule.transfers() ? left.index.reach(rule.transfer_decay) : 0;
        });
        for (const Competitors* movers : {&closing, &entrants}) {
            append(rows, pick(kept, left.reached(*movers, rules[descending(reaches)[0]].transfer_decay)));
            if (!kept.empty())
                append(rows,
                       each(*movers, [&](const Competitor& mover) { return kept[left.last_resort(mover).index]; }));
        }
        return ascending_set(std::move(rows));
    }
};

struct Evaluation {
    Values changes;  // By row of the scenario: today's outlets, then the new ones.
    double total = 0;
    double own = 0;
    double new_demand_share = unknown;
};

/// The scenario under rules that are alike.
class Evaluator {
public:
    Evaluator(const Setup& setup, const TransferRule& rule)
        : setup_(setup),
          closures_(setup.left, rule, setup.closing, setup.market.progress),
          opening_(setup.left, rule, setup.entrants, setup.market.progress) {}

    Evaluation operator()(const TransferRule& rule, const Values& potentials) const {
        const std::vector<bool>& own = setup_.market.network.own;
        Evaluation result{Values(own.size() + potentials.size(), 0.0)};
        const auto change = [&](Index row, double by) {
            result.changes[row] += by;
            result.total += by;
            if (row >= own.size() || own[row]) result.own += by;
        };
        Values volumes = setup_.left.volumes;
        const Values released = pick(setup_.market.volumes, setup_.closed);
        for (const Transfer& transfer : closures_.transfers(rule, volumes, released, true)) {
            volumes[transfer.outlet] += transfer.volume;
            change(setup_.kept[transfer.outlet], transfer.volume);
        }
        result.new_demand_share = 1 - result.total / sum(released);
        for (const Index i : setup_.closed) change(i, -setup_.market.volumes[i]);
        if (potentials.empty()) return result;

        const Settlement settled = opening_.settle(rule, volumes, potentials);
        for (const Transfer& transfer : settled.transfers) change(setup_.kept[transfer.outlet], -transfer.volume);
        for (Index j = 0; j < settled.sales.size(); ++j) change(own.size() + j, settled.sales[j]);
        result.new_demand_share = 1 - sum(settled.taken) / sum(settled.sales);
        return result;
    }

private:
    const Setup& setup_;
    Cannibalisation closures_;
    Opening opening_;
};

Scenario evaluate(const Setup& setup, const Values& potentials, const Outcomes& outcomes, const Progress& progress) {
    const Market::State& market = setup.market;
    const Evaluation expected = Evaluator(setup, market.rule)(market.rule, potentials);
    Scenario result{.before = market.volumes, .total_change = expected.total, .own_change = expected.own};
    result.before.resize(expected.changes.size(), 0.0);
    result.after = to_values(arma::vec(result.before) + arma::vec(expected.changes));
    if (!market.rule.transfers()) {
        result.notes.push_back({Notice::taken_unknown});
    } else if (std::isfinite(expected.new_demand_share)) {
        result.new_demand_share = std::max(0.0, expected.new_demand_share);
    }

    const Indices rows = setup.touched(outcomes.rules());
    arma::mat changes(outcomes.size(), rows.size());
    Values totals(outcomes.size());
    Values owns(outcomes.size());
    const auto prepare = [&](const TransferRule& rule) { return Evaluator(setup, rule); };
    outcomes.visit(progress, prepare,
                   [&](const Evaluator& evaluator, const TransferRule& rule, const Values& drawn, Index k) {
                       const Evaluation outcome = evaluator(rule, drawn);
                       changes.row(k) = arma::rowvec(pick(outcome.changes, rows));
                       totals[k] = outcome.total;
                       owns[k] = outcome.own;
                   });
    result.total_interval = central_interval(totals);
    result.own_interval = central_interval(owns);
    result.change_intervals.assign(result.before.size(), {0, 0});
    for (Index r = 0; r < rows.size(); ++r)
        result.change_intervals[rows[r]] = central_interval(to_values(changes.col(r)));
    return result;
}

}  // namespace

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Fit& fit = state.fit;
    const Indices closed = ascending_set(close);
    if (!closed.empty() && closed.back() >= fit.outlets.size())
        throw Error("An outlet to close is not one of the model's.");
    const Sites sites = completed(fit, open, state.stake.owner);
    const Setup setup(state, closed, competitors(fit.outlets, sites));
    if (sites.size() == 0) return evaluate(setup, {}, Outcomes(state), progress);

    const Predictor predictor(fit, progress);
    const DrawPredictor draws(predictor, progress);
    const LoneForecasts alone(draws, sites);
    if (!known(sum(alone.estimates.potential)))
        throw Error("An outlet to open lies where a raster has no value. Move it, or extend the raster.");
    return evaluate(setup, alone.estimates.potential, {state, draws, sites, alone, progress.part(0, 0.5)},
                    progress.part(0.5, 1));
}

}  // namespace gpm
