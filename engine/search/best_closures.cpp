// The closures that lose least: a plan with nothing but closures, and as many as were asked for.
#include "gpm/reasons.h"
#include "linalg/blas.h"
#include "search/closure_losses.h"
#include "search/plan_search.h"
#include "siting/stages.h"

namespace gpm {

Scenario best_closures(const Market& market, const Indices& candidates, const ClosureOptions& options,
                       const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    if (options.count == 0 || options.count > max_closures)
        throw Error("The number of closures must be from 1 to 1,000.");
    const PlanRequest request{
        .openings = {.count = 0},
        .outlets =
            among(ascending_set(candidates), [&](Index i) { return i < state.network.size() && state.network.own[i]; }),
        .max_close = options.count};
    if (request.outlets.empty()) throw Error("None of the outlets that may close is your own.");
    const Choices choices(state, request, nullptr, {}, 0, {true, -options.max_loss.value_or(infinity)});
    const Selection plan = search_plan(choices, Valuer(choices), progress.part(0, 0.7)).plan;
    Indices closed = choices.proposal(in_greedy_order(choices, plan)).proposal.close;
    Scenario result = scenario(market, Proposal{.close = closed}, progress.part(0.7, 1));
    // The search went by the estimate, and the mean over the draws may lose more.
    const double most = options.max_loss.value_or(infinity) * (1 + 1e-7);
    while (!closed.empty() && -result.own_change > most) {
        for (double excess = -result.own_change - most; excess > 0 && !closed.empty(); closed.pop_back())
            excess += result.steps[closed.size() - 1].own_change;
        result = scenario(market, Proposal{.close = closed}, progress.silent());
    }
    if (closed.size() < options.count) result.notes.push_back({Notice::fewer_closures, real(closed.size())});
    return result;
}

Values lone_closure_losses(const Market& market, const Indices& outlets, const Progress& progress) {
    const Market::State& state = market.state();
    if (among(outlets, [&](Index i) { return i < state.network.size() && state.network.own[i]; }) != outlets)
        throw Error("An outlet to close is not one of your own.");
    const bool is_averaged = stages::weight_of_mean(state, {}, {}) > 0;
    const std::vector<TransferRule> rules = is_averaged ? Outcomes(state).rules() : std::vector{state.rule};
    Values losses(outlets.size(), 0.0);
    for (Index r = 0; r < rules.size(); ++r) {
        const ClosureLosses under_rule(state, rules[r]);
        parallel_for(outlets.size(), progress.silent(), [&](Index k) {
            const Closable closed = under_rule.closable(outlets[k]);
            losses[k] += beyond_rounding(under_rule.of({&closed}), state.volumes[outlets[k]]) / real(rules.size());
        });
        progress.report(real(r + 1) / real(rules.size()));
    }
    return losses;
}

}  // namespace gpm
