#include "base/parallel.h"
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/cannibalisation.h"
#include "siting/extrapolation.h"
#include "siting/outcomes.h"
#include "siting/plan_search.h"

namespace gpm {
namespace {

/// Where an unseen rival's weight, κ exp(−d / φ), has fallen to exp(−2).
double default_edge_buffer(const Fit& fit) {
    const Decay& decay = fit.estimate.decay;
    return fit.interacts() ? decay.range * std::max(0.0, 2 + std::log(decay.rival_weight)) : fit.spacing;
}

Points own_places(const Network& network) {
    return places_of(pick(network.outlets, where(network.size(), [&](Index i) { return network.own[i]; })));
}

/// Without competition nothing else keeps new outlets apart, so they keep the distances that the owner's do today.
double default_min_spacing(const Market::State& market) {
    if (market.fit.interacts()) return market.fit.spacing / 2;
    // The distances between fewer show the size of the area, and no habit of the owner's.
    constexpr Index enough = 10;
    const Points own = own_places(market.network);
    return std::max(market.fit.spacing, own.size() < enough ? 0 : spacing(own) / 2);
}

Values distances_to(const Points& targets, const Points& places, const Progress& progress) {
    const Nearest nearest(targets);
    Values metres(places.size());
    parallel_runs(places.size(), 1024, [&](Index begin, Index end) {
        progress.check();
        for (Index i = begin; i < end; ++i) metres[i] = nearest.distance_from(places[i]);
    });
    return metres;
}

/// The sites that keep their distance from today's outlets and from the edge. Sets the plan's buffer.
Indices allowed_sites(const Market::State& market, const Points& places, const PlanOptions& options, Plan& plan) {
    const Network& network = market.network;
    const Values to_own = distances_to(plan.min_spacing > 0 ? own_places(network) : Points(), places, market.progress);
    const Values to_any =
        distances_to(options.min_distance > 0 ? places_of(network.outlets) : Points(), places, market.progress);
    const Values to_edge = distances_to(options.edge, places, market.progress);
    const Indices clear = where(
        places.size(), [&](Index i) { return to_own[i] >= plan.min_spacing && to_any[i] >= options.min_distance; });
    if (clear.empty()) {
        throw Error("No candidate is far enough from today's outlets (" +
                    std::to_string(std::lround(plan.min_spacing)) +
                    " m from your own). Lower the minimum spacing or distance.");
    }
    plan.edge_buffer = options.edge.empty() ? 0 : options.edge_buffer.value_or(default_edge_buffer(market.fit));
    if (const double deepest = range_of(pick(to_edge, clear)).high; deepest < plan.edge_buffer) {
        if (options.edge_buffer) throw Error("No candidate is that far from the area's edge. Lower the edge buffer.");
        plan.edge_buffer = deepest / 2;
        plan.forecasts.notes.push_back({Notice::edge_buffer_reduced, plan.edge_buffer});
    }
    return among(clear, [&](Index i) { return to_edge[i] >= plan.edge_buffer; });
}

void add_gain_intervals(const Market::State& market, const Competitors& entrants, const Outcomes& outcomes, Plan& plan,
                        const Progress& progress) {
    arma::mat gains(entrants.size(), outcomes.size());
    const auto prepare = [&](const TransferRule& rule) {
        return Opening(market.network, rule, entrants, market.progress);
    };
    outcomes.visit(progress, prepare,
                   [&](const Opening& opening, const TransferRule& rule, const Values& drawn, Index k) {
                       const Settlement settled = opening.settle(rule, market.network.volumes, drawn);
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
    add_gain_intervals(market, entrants, {market, draws, sites, alone, progress.part(0, 0.5)}, plan,
                       progress.part(0.5, 1));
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
    const Sites sites = completed(state.fit, candidates, state.stake.owner);
    Plan plan{.min_spacing = options.min_spacing.value_or(default_min_spacing(state)),
              .losses = Values(state.volumes.size(), 0.0)};
    const Indices allowed = allowed_sites(state, sites.places, options, plan);
    const Predictor predictor(state.fit, progress);
    const Candidates usable = Candidates::among(predictor, sites, allowed, progress.part(0, 0.5));
    if (usable.site.empty()) throw Error("No candidate that keeps the distances has a value in every raster.");

    PlanOptions used = options;
    const std::vector<bool>& own = state.network.own;
    if (options.objective == Objective::gain && state.stake.new_demand_share == 0.0 &&
        std::find(own.begin(), own.end(), false) == own.end()) {
        used.objective = Objective::sales;
        plan.forecasts.notes.push_back({Notice::ranked_by_sales});
    }
    const Indices chosen = search_plan(state, usable, used, plan.min_spacing, progress.part(0.5, 0.8));
    plan.sites = pick(usable.site, chosen);
    if (chosen.size() < options.count) plan.forecasts.notes.push_back({Notice::fewer_sites, real(chosen.size())});
    if (!chosen.empty()) add_forecasts(state, predictor, sites.rows(plan.sites), plan, progress.part(0.8, 1));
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
                    .own_median = plan.gain_median};
    result.after = to_values(arma::vec(result.before) - arma::vec(plan.losses));
    result.change_intervals.resize(result.before.size());

    for (Index j = 0; j < plan.sites.size(); ++j) {
        result.steps.push_back({Action::open, result.before.size(), forecasts.takings.gain[j],
                                forecasts.gain_intervals[j], forecasts.estimates.sales_median[j],
                                forecasts.estimates.beyond[j] != 0});
        result.before.push_back(0);
        result.after.push_back(forecasts.estimates.conditional[j]);
        result.change_intervals.push_back({forecasts.estimates.sales_low[j], forecasts.estimates.sales_high[j]});
    }
    result.total_change = sum(result.after) - sum(result.before);
    return result;
}

Points unseen_edge(const Fit& fit, const Points& edge, const Points& outside) {
    // A few outlets just over the line are strays of the geocoding, not a sign that the data go on.
    constexpr Index enough = 4;
    const Nearest nearest(outside);
    const double reach = std::max(2 * default_edge_buffer(fit), 4 * fit.spacing);
    return pick(edge, where(edge.size(), [&](Index i) {
                    const auto near = nearest.closest(edge[i], enough);
                    return near.size() < enough || near.back().metres > reach;
                }));
}

}  // namespace gpm
