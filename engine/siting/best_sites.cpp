#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/joint.h"
#include "siting/move.h"
#include "siting/plan_search.h"

namespace gpm {
namespace {

double default_edge_buffer(const Fit& fit) {
    return fit.interacts() ? 2 * fit.estimate.decay.range : fit.spacing;
}

Points own_places(const Network& network) {
    return pick(network.places, where(network.places.size(), [&](Index i) { return network.own[i]; }));
}

/// Without competition nothing else keeps new outlets apart, so they keep the distances that the owner's do today.
double default_min_spacing(const Market::State& market) {
    if (market.fit.interacts()) return market.fit.spacing / 2;
    return std::max(market.fit.spacing, spacing(own_places(*market.network)) / 2);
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
    const Network& network = *market.network;
    const Values to_own = distances_to(plan.min_spacing > 0 ? own_places(network) : Points(), places, market.progress);
    const Values to_any = distances_to(options.min_distance > 0 ? network.places : Points(), places, market.progress);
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

/// The largest transfers to each site, down to the last 0.1% of what it takes.
std::vector<Transfer> main_transfers(Settlement settled) {
    std::sort(settled.transfers.begin(), settled.transfers.end(), [](const Transfer& a, const Transfer& b) {
        return std::tuple(a.site, -std::abs(a.volume), a.outlet) < std::tuple(b.site, -std::abs(b.volume), b.outlet);
    });
    std::vector<Transfer> kept;
    Values listed(settled.taken.size(), 0.0);
    for (const Transfer& transfer : settled.transfers) {
        if (listed[transfer.site] >= 0.999 * std::abs(settled.taken[transfer.site])) continue;
        listed[transfer.site] += std::abs(transfer.volume);
        kept.push_back(transfer);
    }
    return kept;
}

void add_gain_intervals(const Market::State& market, const Sites& sites, const Movers& lone, Plan& plan,
                        const Progress& progress) {
    const Joint joint =
        joint_draws(market.fit, sites, Realise::sales, sites.size() <= 30 ? 1000 : 200, progress.part(0, 0.5));
    arma::mat gains(sites.size(), joint.draws.size());
    const Competitions competitions(market.fit, joint.draws, market.stake);
    const auto prepare = [&](const Competition& competition) {
        return Move(*market.network, competition, lone, market.progress);
    };
    competitions.each(progress.part(0.5, 1), prepare, [&](const Move& move, Index d) {
        const Settlement settled =
            move.settle(competitions.of_draw[d], market.network->volumes, to_values(joint.values.col(d)));
        gains.col(d) = arma::vec(settled.sales) - arma::vec(settled.taken_own);
    });
    for (Index j = 0; j < sites.size(); ++j)
        plan.forecasts.gain_intervals.push_back(central_interval(to_values(gains.row(j).t())));
    plan.gain_interval = central_interval(to_values(arma::sum(gains, 0).t()));
}

void evaluate(const Market::State& market, const Sites& sites, const Movers& lone, Plan& plan,
              const Progress& progress) {
    const Settlement settled = settle(*market.network, market.competition, lone, market.progress);
    Forecasts& forecasts = plan.forecasts;
    Estimates& estimates = forecasts.estimates = Surface(market.fit, Surface::Detail::uncertainty, progress).at(sites);
    const bool takes = market.competition.transfer_strength != 0;
    for (Index j = 0; j < sites.size(); ++j) {
        // From the only new outlet to one of several.
        const double ratio = estimates.conditional[j] == 0 ? 1 : settled.sales[j] / estimates.conditional[j];
        for (Values* list : {&estimates.conditional, &estimates.conditional_sd, &estimates.sales_low,
                             &estimates.sales_median, &estimates.sales_high}) {
            (*list)[j] *= ratio;
        }
        forecasts.takings.taken.push_back(takes ? settled.taken[j] : unknown);
        forecasts.takings.taken_own.push_back(takes ? settled.taken_own[j] : unknown);
        forecasts.takings.gain.push_back(settled.sales[j] - settled.taken_own[j]);
    }
    plan.gain = settled.gain();
    plan.transfers = main_transfers(settled);
    if (takes && sum(settled.sales) > 0)
        plan.new_demand_share = std::max(0.0, 1 - sum(settled.taken) / sum(settled.sales));
    if (!takes) forecasts.notes.push_back({Notice::taken_unknown});
    if (plan.new_demand_share > market.stake.new_demand_share.value_or(infinity) + 0.01) {
        forecasts.notes.push_back({Notice::transfers_short, plan.new_demand_share});
    }
    if (plan.gain <= 1e-6 * std::abs(sum(settled.sales))) forecasts.notes.push_back({Notice::no_gain});
    add_gain_intervals(market, sites, lone, plan, progress);
}

}  // namespace

Plan best_sites(const Market& market, const Sites& candidates, const PlanOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    if (options.count == 0) throw Error("The number of sites must be at least 1.");
    if (candidates.size() == 0) throw Error("There is no candidate site.");
    const Sites sites = completed(state.fit, candidates);
    Plan plan{.min_spacing = options.min_spacing.value_or(default_min_spacing(state))};
    const Candidates usable(state.fit, sites, allowed_sites(state, sites.places, options, plan), progress.part(0, 0.5));
    if (usable.site.empty()) throw Error("No candidate that keeps the distances has a value in every raster.");

    const Indices chosen = search_plan(state, usable, options, plan.min_spacing, progress.part(0.5, 0.8));
    plan.sites = pick(usable.site, chosen);
    if (chosen.size() < options.count) plan.forecasts.notes.push_back({Notice::fewer_sites, real(chosen.size())});
    if (!chosen.empty()) evaluate(state, sites.rows(plan.sites), usable.chosen(chosen), plan, progress.part(0.8, 1));
    return plan;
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
