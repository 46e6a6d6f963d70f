// Plans to ask for in simulated towns, for the tests and the calibration.
#pragma once

#include "engine/thresholds.h"
#include "engine/towns.h"
#include "model/design.h"
#include "search/clearance.h"
#include "search/plan_search.h"

namespace gpm::test {

/// For North, with a margin of 0.3. Costs differ from place to place, and an outlet that sells as much as the median
/// one about earns them. The budget is that of five openings.
inline PlanRequest priced_request(const Market& market, const Fit& model, const Sites& sites, Index most_outlets,
                                  std::uint64_t seed) {
    Random random(seed, Stream::town, 4);
    const double earned = 0.3 * median(market.volumes());
    const auto about = [&](double share) { return share * earned * random.uniform(0.6, 1.4); };
    PlanRequest request{
        .candidates = sites, .openings = {.count = 20}, .budget = 5 * earned, .money = Money{.margin = 0.3}};
    for (Index s = 0; s < sites.size(); ++s) request.opening_costs.push_back({about(1), about(0.55)});
    request.outlets = where(market.own().size(), [&](Index i) { return market.own()[i]; });
    request.outlets.resize(std::min(request.outlets.size(), most_outlets));
    for (Index k = 0; k < request.outlets.size(); ++k) request.closing_costs.push_back({about(0.2), -about(0.55)});
    request.homes = as_sites(model.outlets, model.forms).rows(request.outlets);
    return request;
}

/// Sites near the first of North's outlets and each other, so that the choices depend on one another.
inline Sites sites_near_own(const Outlets& outlets, Index count, std::uint64_t seed) {
    Random random(seed, Stream::town, 5);
    const Indices own = where(outlets.size(), [&](Index i) { return outlets.owners[i] == "North"; });
    const Indices near =
        each(first_indices(count), [&](Index) { return own[random.below(std::min<Index>(own.size(), 4))]; });
    Sites sites{pick(outlets.places, near),
                {pick(outlets.covariates[0].values, near), pick(outlets.covariates[1].values, near)}};
    for (Point& place : sites.places)
        place = {place.x + random.uniform(-600, 600), place.y + random.uniform(-600, 600)};
    return sites;
}

/// In a town with twelve choices, the value that the search for many choices finds, over that of the best plan.
inline double searched_share(std::uint64_t seed, Index max_move) {
    const Town town =
        small_town({.count = 40, .unknown_share = 0, .logarithmic = true, .noise_variance = 0.2, .seed = seed});
    const Fit model = fit(town.outlets, {.scale = Scale::logarithmic,
                                         .learn_forms = false,
                                         .interaction_range = 230,
                                         .interaction_strength = -0.8,
                                         .correlation_range = 400,
                                         .noise_share = 0.5,
                                         .uncertainty = Uncertainty::kriging,
                                         .diagnose = false});
    const Market market(model, {"North"});
    PlanRequest request =
        priced_request(market, model, completed(model, sites_near_own(model.outlets, 8, seed), "North"), 4, seed);
    for (Cost& cost : request.opening_costs) cost.yearly /= 4;
    request.budget /= 2;
    request.max_move = max_move;
    const Predictor predictor(model, {});
    Clearance clearance(market.state(), request, predictor, {});
    const Choices choices(market.state(), request, &predictor, std::move(clearance.usable), clearance.min_spacing, {});
    const Valuer valuer(choices);
    const double best = valuer.exact(search_plan(choices, valuer, {}).plan);
    const OtherThresholds none({.few_choices = 0});
    const double found = valuer.exact(search_plan(choices, valuer, {}).plan);
    return found == best ? 1 : found / best;
}

}  // namespace gpm::test
