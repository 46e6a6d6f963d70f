#include "linalg/blas.h"
#include "model/design.h"
#include "search/clearance.h"
#include "search/plan_search.h"
#include "siting/evaluation.h"

namespace gpm {
namespace {

/// With the candidates complete, and no option that only the best sites have.
PlanRequest checked(const Market::State& market, PlanRequest request) {
    const Index sites = request.candidates.size();
    const Index outlets = request.outlets.size();
    if (!among(request.outlets, [&](Index i) { return i >= market.network.size() || !market.network.own[i]; })
             .empty() ||
        ascending_set(request.outlets).size() < outlets)
        throw Error("The outlets that may close or move must be your own, and each given once.");
    const auto fits = [](const std::vector<Cost>& costs, Index count) {
        return costs.size() <= 1 || costs.size() == count;
    };
    if (!fits(request.opening_costs, sites) || !fits(request.closing_costs, outlets) ||
        (request.max_move > 0 && request.homes.size() != outlets) ||
        !among(request.must_open, [&](Index site) { return site >= sites; }).empty())
        throw Error("The plan's costs and rules do not match its candidates and outlets.");
    for (const std::vector<Cost>* costs : {&request.opening_costs, &request.closing_costs}) {
        if (!std::all_of(costs->begin(), costs->end(),
                         [](const Cost& cost) { return cost.once >= 0 && std::isfinite(cost.once + cost.yearly); }))
            throw Error("Each cost must be a number, and no one-off cost can be negative.");
    }
    if (!(request.budget >= 0)) throw Error("The budget cannot be negative.");
    if (sites > 0) request.candidates = completed(market.fit, std::move(request.candidates), market.stake.owner);
    request.must_open = ascending_set(std::move(request.must_open));
    request.openings.min_gain.reset();
    return request;
}

/// The steps come by kind, and are put in the plan's order.
void reorder(const Selection& plan, BusinessCase& business) {
    Indices evaluated;
    for (const Action action : {Action::move, Action::close, Action::open})
        append(evaluated, where(plan.size(), [&](Index k) { return plan[k].action() == action; }));
    Scenario& scenario = business.scenario;
    put(std::vector(scenario.steps), evaluated, scenario.steps);
    put(std::vector(business.costs), evaluated, business.costs);
    if (!business.step_values.empty()) put(std::vector(business.step_values), evaluated, business.step_values);
    for (Transfer& transfer : scenario.transfers) transfer.site = evaluated[transfer.site];
    std::stable_sort(scenario.transfers.begin(), scenario.transfers.end(),
                     [](const Transfer& a, const Transfer& b) { return a.site < b.site; });
}

}  // namespace

BestPlan best_plan(const Market& market, const PlanRequest& request, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const PlanRequest whole = checked(state, request);
    Predictors predictors(state);
    Clearance clearance(state, whole, predictors.estimate(), progress.part(0, 0.1));
    if (whole.outlets.empty()) clearance.require_sites();
    const Choices choices(state, whole, &predictors.estimate(), std::move(clearance.usable), clearance.min_spacing, {});
    const Valuer valuer(choices);
    const Found found = search_plan(choices, valuer, progress.part(0.1, 0.7));

    const Values worths = valuer.worths(found.plan, progress.part(0.7, 0.8));
    const Indices order = descending(worths);
    const Selection plan = pick(found.plan, order);
    BestPlan result{
        .business = business_case(state, predictors, choices.proposal(plan), choices.horizon, progress.part(0.8, 1)),
        .dropped = std::move(clearance.dropped),
        .min_spacing = clearance.min_spacing,
        .edge_buffer = clearance.edge_buffer,
        .is_exhaustive = found.is_exhaustive};
    reorder(plan, result.business);
    append(result.business.scenario.notes, clearance.notes);
    for (Index k = 0; k < plan.size(); ++k) {
        ChosenStep& step = result.steps.emplace_back(ChosenStep{.worth = worths[order[k]]});
        if (plan[k].leaves()) step.outlet = plan[k].outlet;
        if (plan[k].arrives()) step.site = choices.candidates.site[plan[k].site];
    }
    return result;
}

}  // namespace gpm
