// A scenario's figures, with their intervals.
#include "base/statistics.h"
#include "linalg/blas.h"
#include "siting/evaluation.h"

namespace gpm {
namespace {

using stages::Evaluator;
using stages::Ledger;
using stages::Setup;

/// Of the own outlets that close.
double retained_share(const Setup& setup, const Ledger& ledger) {
    const auto closes_own = [&](Index step) {
        return setup.steps[step].action == Action::close && setup.own[setup.steps[step].row];
    };
    double retained = 0;
    for (const Transfer& transfer : ledger.transfers())
        retained -= closes_own(transfer.site) && setup.own[transfer.outlet] ? transfer.volume : 0;
    const double lost = -sum(pick(ledger.own_changes, where(setup.steps.size(), closes_own)));
    return retained + lost > 0 ? std::min(1.0, retained / (retained + lost)) : unknown;
}

void add_intervals(const Setup& setup, const Outcomes& outcomes, Scenario& result, const Progress& progress) {
    const Indices rows = setup.touched(outcomes.rules());
    arma::mat changes(outcomes.size(), rows.size());
    arma::mat own_changes(outcomes.size(), setup.steps.size());
    const auto prepare = [&](const TransferRule& rule) { return Evaluator(setup, rule); };
    outcomes.visit(progress, prepare, [&](const Evaluator& evaluator, const TransferRule& rule, Index k) {
        const Ledger outcome = evaluator(rule, outcomes.drawn(k), setup.market.volumes);
        changes.row(k) = arma::rowvec(pick(outcome.changes, rows));
        own_changes.row(k) = arma::rowvec(outcome.own_changes);
    });
    const double size = size_of(result);
    result.own_median = beyond_rounding(arma::median(arma::vec(arma::sum(own_changes, 1))), size);
    result.total_interval = outcome_interval(arma::sum(changes, 1), size);
    result.own_interval = outcome_interval(arma::sum(own_changes, 1), size);
    result.change_intervals.assign(result.before.size(), {0, 0});
    for (Index r = 0; r < rows.size(); ++r) {
        const double change = result.after[rows[r]] - result.before[rows[r]];
        // An outlet that is not reached surely keeps its sales, and one that closes loses them.
        const bool certain = changes.col(r).is_zero() || result.after[rows[r]] == 0;
        result.change_intervals[rows[r]] =
            certain ? central_interval(to_values(changes.col(r))) : outcome_interval(changes.col(r), std::abs(change));
    }
    for (Index s = 0; s < result.steps.size(); ++s) {
        Step& step = result.steps[s];
        step.own_interval = outcome_interval(own_changes.col(s), size);
        step.median_change = arma::median(changes.col(position_in(rows, step.row)));
    }
}

}  // namespace

double size_of(const Scenario& scenario) {
    return sum(each(scenario.steps, [&](const Step& step) {
        return std::max(std::abs(scenario.before[step.row]), std::abs(scenario.after[step.row]));
    }));
}

Scenario figures_of(const Setup& setup, const Values& expected, const Outcomes& outcomes, const Progress& progress) {
    const Market::State& market = setup.market;
    const Ledger ledger =
        Evaluator(setup, market.rule, &outcomes)(market.rule, expected, market.volumes, Ledger::itemised);
    Scenario result{.before = market.volumes, .steps = setup.steps, .transfers = main_transfers(ledger.transfers())};
    put(Values(expected.end() - std::ssize(setup.closed), expected.end()), setup.closed, result.before);
    result.before.resize(ledger.changes.size(), 0.0);
    result.after = to_values(arma::vec(result.before) + arma::vec(ledger.changes));
    for (const Index i : setup.closed) result.after[i] = 0;
    const double size = size_of(result);
    result.total_change = beyond_rounding(sum(ledger.changes), size);
    result.own_change = beyond_rounding(sum(ledger.own_changes), size);
    for (Index s = 0; s < result.steps.size(); ++s)
        result.steps[s].own_change = beyond_rounding(ledger.own_changes[s], size);
    // An outlet that moves nowhere leaves only such traces.
    std::erase_if(result.transfers,
                  [&](const Transfer& transfer) { return beyond_rounding(transfer.volume, size / 1000) == 0; });
    if (market.rule.transfers() || (market.rule.diversion && setup.closed.size() == setup.steps.size())) {
        if (std::isfinite(ledger.new_demand_share)) result.new_demand_share = std::max(0.0, ledger.new_demand_share);
        result.retained_share = retained_share(setup, ledger);
    } else {
        result.notes.push_back({Notice::taken_unknown});
    }
    if (!setup.steps.empty()) add_intervals(setup, outcomes, result, progress);
    return result;
}

Scenario scenario(const Market& market, const Proposal& proposal, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    Predictors predictors(state);
    return Evaluation(state, predictors, checked(state, proposal), {}, progress.part(0, 0.5))
        .today(progress.part(0.5, 1));
}

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress) {
    return scenario(market, Proposal{.open = open, .close = close}, progress);
}

}  // namespace gpm
