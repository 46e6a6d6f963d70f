// The best sites: a plan with nothing but openings, and as many as were asked for.
#include "linalg/blas.h"
#include "model/design.h"
#include "search/clearance.h"
#include "search/plan_search.h"
#include "siting/cannibalisation.h"
#include "siting/extrapolation.h"
#include "siting/outcomes.h"

namespace gpm {
namespace {

void add_gain_intervals(const Market::State& market, const Competitors& entrants, const Outcomes& outcomes, Plan& plan,
                        const Progress& progress) {
    arma::mat gains(entrants.size(), outcomes.size());
    const auto prepare = [&](const TransferRule& rule) {
        return Opening(market.network, rule, entrants, market.progress);
    };
    outcomes.visit(progress, prepare, [&](const Opening& opening, const TransferRule& rule, Index k) {
        const Settlement settled = opening.settle(rule, market.network.volumes, outcomes.drawn(k));
        gains.col(k) = arma::vec(settled.sales) - arma::vec(settled.taken_own);
    });
    const Forecasts& forecasts = plan.forecasts;
    const double size = std::abs(sum(forecasts.estimates.conditional));
    for (Index j = 0; j < entrants.size(); ++j)
        plan.forecasts.gain_intervals.push_back(outcome_interval(gains.row(j).t(), size));
    plan.gain_interval = outcome_interval(arma::sum(gains, 0).t(), size);
    plan.gain_median = arma::median(arma::vec(arma::sum(gains, 0).t()));
}

void add_forecasts(const Market::State& market, const Predictor& predictor, const Sites& sites, Plan& plan,
                   const Progress& progress) {
    const DrawPredictor draws(predictor, progress);
    Forecasts& forecasts = plan.forecasts;
    const LoneForecasts alone(draws, sites);
    forecasts.estimates = alone.estimates;
    Estimates& estimates = forecasts.estimates;
    append(forecasts.notes, mark_remote(market.fit, sites.places, estimates));
    const Competitors entrants = competitors(market.fit, sites);

    const Settlement settled = Opening(market.network, market.rule, entrants, market.progress)
                                   .settle(market.rule, market.network.volumes, estimates.potential);
    const bool takes = market.rule.transfers();
    for (Index j = 0; j < sites.size(); ++j) {
        // From the only new outlet to one of several.
        const double ratio = estimates.conditional[j] == 0 ? 1 : settled.sales[j] / estimates.conditional[j];
        for (Values* list : {&estimates.conditional, &estimates.conditional_sd, &estimates.sales_low,
                             &estimates.sales_median, &estimates.sales_high}) {
            (*list)[j] *= ratio;
        }
        forecasts.takings.taken.push_back(takes ? settled.taken[j] : unknown);
        forecasts.takings.taken_own.push_back(takes ? settled.taken_own[j] : unknown);
        forecasts.takings.gain.push_back(beyond_rounding(settled.sales[j] - settled.taken_own[j], settled.sales[j]));
    }
    plan.gain = sum(forecasts.takings.gain);
    add_gain_intervals(market, entrants, {market, sites, alone, ordered_errors(draws, sites, progress.part(0, 0.5))},
                       plan, progress.part(0.5, 1));
    plan.transfers = main_transfers(settled.transfers);
    for (const Transfer& transfer : settled.transfers) plan.losses[transfer.outlet] += transfer.volume;
    if (takes && sum(settled.sales) > 0)
        plan.new_demand_share = std::max(0.0, 1 - sum(settled.taken) / sum(settled.sales));
    if (!takes) forecasts.notes.push_back({Notice::taken_unknown});
    if (plan.new_demand_share > market.stake.new_demand_share.value_or(infinity) + 0.01) {
        forecasts.notes.push_back({Notice::transfers_short, plan.new_demand_share});
    }
    const double nothing = 1e-6 * std::abs(sum(settled.sales));
    const Index idle = where(sites.size(), [&](Index j) { return forecasts.takings.gain[j] <= nothing; }).size();
    if (has(forecasts.notes, Notice::ranked_by_sales)) return;
    if (plan.gain <= nothing) {
        forecasts.notes.push_back({Notice::no_gain});
    } else if (idle > 0) {
        forecasts.notes.push_back({Notice::idle_sites, real(idle)});
    }
}

}  // namespace

Plan best_sites(const Market& market, const Sites& candidates, const PlanOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    if (options.count == 0) throw Error("The number of sites must be at least 1.");
    if (candidates.size() == 0) throw Error("There is no candidate site.");
    PlanRequest request{.candidates = completed(state.fit, candidates, state.stake.owner), .openings = options};
    const Predictor predictor(state.fit, progress);
    Clearance clearance(state, request, predictor, progress.part(0, 0.5));
    clearance.require_sites();
    Plan plan{.forecasts = {.notes = clearance.notes},
              .edge_buffer = clearance.edge_buffer,
              .min_spacing = clearance.min_spacing,
              .losses = Values(state.volumes.size(), 0.0),
              .dropped = std::move(clearance.dropped)};

    const std::vector<bool>& own = state.network.own;
    if (options.objective == Objective::gain && state.stake.new_demand_share == 0.0 &&
        std::find(own.begin(), own.end(), false) == own.end()) {
        request.openings.objective = Objective::sales;
        plan.forecasts.notes.push_back({Notice::ranked_by_sales});
    }
    const Choices choices(state, request, &predictor, std::move(clearance.usable), plan.min_spacing,
                          {.fixed_count = true});
    const Selection chosen =
        in_greedy_order(choices, search_plan(choices, Valuer(choices), progress.part(0.5, 0.8)).plan);
    plan.sites = pick(choices.candidates.site, each(chosen, &Choice::site));
    if (chosen.size() < options.count) plan.forecasts.notes.push_back({Notice::fewer_sites, real(chosen.size())});
    plan.entrants = request.candidates.rows(plan.sites);
    if (!chosen.empty()) add_forecasts(state, predictor, plan.entrants, plan, progress.part(0.8, 1));
    return plan;
}

Scenario as_scenario(const Market& market, const Plan& plan) {
    const Forecasts& forecasts = plan.forecasts;
    Scenario result{.before = market.volumes(),
                    .own_change = plan.gain,
                    .own_interval = plan.gain_interval,
                    .new_demand_share = plan.new_demand_share,
                    .notes = forecasts.notes,
                    .transfers = plan.transfers,
                    .own_median = plan.gain_median,
                    .entrants = plan.entrants};
    result.after = to_values(arma::vec(result.before) - arma::vec(plan.losses));
    result.change_intervals.resize(result.before.size());

    for (Index j = 0; j < plan.sites.size(); ++j) {
        result.steps.push_back({Action::open, result.before.size(), forecasts.takings.gain[j],
                                forecasts.gain_intervals[j], forecasts.estimates.sales_median[j],
                                forecasts.estimates.beyond[j] != 0, false, forecasts.estimates.potential[j]});
        result.before.push_back(0);
        result.after.push_back(forecasts.estimates.conditional[j]);
        result.change_intervals.push_back({forecasts.estimates.sales_low[j], forecasts.estimates.sales_high[j]});
    }
    result.total_change = sum(result.after) - sum(result.before);
    return result;
}

}  // namespace gpm
