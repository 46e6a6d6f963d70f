#include "search/clearance.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "model/noise.h"

namespace gpm {
namespace {

using Reason = Dropped::Reason;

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

}  // namespace

Clearance::Clearance(const Market::State& market, const PlanRequest& request, const Predictor& predictor,
                     const Progress& progress)
    : min_spacing(request.openings.min_spacing.value_or(default_min_spacing(market))) {
    const PlanOptions& options = request.openings;
    const Points& places = request.candidates.places;
    if (places.empty()) return;
    const Network& network = market.network;
    const Indices leavers = ascending_set(request.outlets);
    const auto to_staying = [&](double least, bool own_only) {
        const Indices staying = where(least > 0 ? network.size() : 0, [&](Index i) {
            return (network.own[i] || !own_only) && !std::binary_search(leavers.begin(), leavers.end(), i);
        });
        return distances_to(places_of(pick(network.outlets, staying)), places, market.progress);
    };
    const auto must = [&](Index i) {
        return std::binary_search(request.must_open.begin(), request.must_open.end(), i);
    };
    Indices kept = first_indices(places.size());
    const auto drop = [&](Reason reason, Rule rule, const auto& fails) {
        std::erase_if(kept, [&](Index i) {
            if (!fails(i)) return false;
            if (must(i)) throw RulesConflict(rule, i);
            dropped.push_back({i, reason});
            return true;
        });
    };
    const Values to_own = to_staying(min_spacing, true);
    const Values to_any = to_staying(options.min_distance, false);
    drop(Reason::near_own, Rule::clearance,
         [&](Index i) { return to_own[i] < min_spacing && (options.min_spacing || !must(i)); });
    drop(Reason::near_any, Rule::min_distance, [&](Index i) { return to_any[i] < options.min_distance; });

    const Values to_edge = distances_to(options.edge, places, market.progress);
    edge_buffer = options.edge.empty() ? 0 : options.edge_buffer.value_or(default_edge_buffer(market.fit));
    if (const double deepest = range_of(pick(to_edge, kept)).high; deepest < edge_buffer && !options.edge_buffer) {
        edge_buffer = deepest / 2;
        notes.push_back({Notice::edge_buffer_reduced, edge_buffer});
    }
    drop(Reason::near_edge, Rule::edge_buffer,
         [&](Index i) { return to_edge[i] < edge_buffer && (options.edge_buffer || !must(i)); });
    drop(Reason::over_budget, Rule::budget,
         [&](Index i) { return value_at(request.opening_costs, i, {}).once > request.budget; });
    usable = Candidates::among(predictor, request.candidates, kept, progress);
    drop(Reason::no_forecast, Rule::must_open,
         [&](Index i) { return !std::binary_search(usable.site.begin(), usable.site.end(), i); });
}

void Clearance::require_sites() const {
    if (usable.size() > 0) return;
    if (dropped.empty()) throw Error("There is no candidate site.");
    switch (dropped.back().reason) {
        case Reason::near_own:
        case Reason::near_any:
            throw Error("No candidate is far enough from today's outlets (" + std::to_string(std::lround(min_spacing)) +
                        " m from your own). Lower the minimum spacing or distance.");
        case Reason::near_edge:
            throw Error("No candidate is that far from the area's edge. Lower the edge buffer.");
        case Reason::no_forecast:
            throw Error("No candidate that keeps the distances has a value in every raster.");
        case Reason::over_budget:
            break;  // Doing nothing is then the plan.
    }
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
