#include "engine/requests.h"
#include "engine/support.h"

namespace gpm::test {
namespace {

Fit fitted_town(std::uint64_t seed, Index periods = 1) {
    const Town town = small_town({.count = 36,
                                  .unknown_share = 0,
                                  .logarithmic = true,
                                  .noise_variance = 0.2,
                                  .seed = seed,
                                  .periods = periods});
    return fit(town.outlets,
               quick({.scale = Scale::logarithmic, .interaction_range = 230, .interaction_strength = -0.8}));
}

/// With the rules written out. Nothing for a plan that breaks one.
std::optional<CostedProposal> allowed_plan(const Market& market, const Fit& model, const PlanRequest& request,
                                           const Indices& sites, const Indices& leaving) {
    CostedProposal plan{{.open = request.candidates.rows(sites), .close = pick(request.outlets, leaving)},
                        pick(request.closing_costs, leaving)};
    append(plan.costs, pick(request.opening_costs, sites));
    const Indices& closed = plan.proposal.close;
    const auto stays = [&](Index i) { return std::count(closed.begin(), closed.end(), i) == 0; };
    Points own =
        pick(model.outlets.places, where(model.outlets.size(), [&](Index i) { return market.own()[i] && stays(i); }));
    for (const Point& place : plan.proposal.open.places) {
        if (std::any_of(own.begin(), own.end(), [&](const Point& other) { return distance(place, other) < 200; }))
            return {};
        own.push_back(place);
    }
    const Zone& zone = request.zones[0];
    if (among(zone.outlets, stays).empty() && std::count(sites.begin(), sites.end(), zone.sites[0]) == 0) return {};
    if (sum(each(plan.costs, &Cost::once)) > request.budget || closed.size() > request.max_close) return {};
    return plan;
}

}  // namespace

TEST_CASE("a plan among few choices is the best of all the scenarios that keep the rules") {
    const std::uint64_t seed = GENERATE(range(1, 9));
    const Fit model = fitted_town(seed, seed % 4 == 0 ? 3 : 1);
    const Market market(model, {"North"});
    PlanRequest request = priced_request(market, model, sites_near_own(model.outlets, 4, seed), 3, seed);
    for (Cost& cost : request.opening_costs) cost.yearly /= 4;
    request.budget /= 2;
    request.openings.min_spacing = 200;
    request.max_close = 2;
    request.zones = {{{request.outlets[0]}, {1}}};
    double most = 0;
    for (unsigned set = 0; set < 1U << 7U; ++set) {
        const auto chosen = [&](Index first, Index count) {
            return where(count, [&](Index k) { return (set >> (first + k) & 1U) != 0; });
        };
        if (const auto plan = allowed_plan(market, model, request, chosen(0, 4), chosen(4, 3)))
            most = std::max(most, business_case(market, *plan, request.money).value.npv);
    }
    const BestPlan found = best_plan(market, request);
    CHECK(found.is_exhaustive);
    CHECK(found.business.value.npv == Approx(most).epsilon(1e-6));
}

TEST_CASE("the search for many choices comes within 1% of trying every plan") {
    const Index max_move = GENERATE(0, 1);
    const Values shares = each(first_indices(8), [&](Index k) { return searched_share(k + 1, max_move); });
    CHECK(mean(shares) > 0.99);
    CHECK(range_of(shares).high <= 1 + 1e-9);
}

TEST_CASE("the search values a plan as its business case does") {
    const bool diverts = GENERATE(false, true);
    Fit model = fit(small_town({.count = 60, .logarithmic = true, .periods = 5}).outlets, {.diagnose = false});
    REQUIRE((model.centred && model.changes));
    if (diverts) {
        model.changes->diversion = Diversion{0.5, 700, 0.2, 5000};
        model.changes->diversion_draws = {{0.3, 700, 0.2, 5000}, {0.6, 500, 0.2, 5000}};
    }
    const Market market(model, {"North"});
    PlanRequest request =
        priced_request(market, model, completed(model, sites_near_own(model.outlets, 3, 1), "North"), 3, 1);
    const Predictor predictor(model, {});
    const Choices choices(market.state(), request, &predictor,
                          Candidates::among(predictor, request.candidates, {0, 1, 2}, {}), 0, {});
    const Valuer valuer(choices);
    for (const Selection& plan : {Selection{{0}, {2}}, Selection{{.site = 2}, {1}, {.site = 0}},
                                  Selection{{1, 1}, {0}, {.site = 2}}, Selection{{2, 0}, {1}}})
        CHECK(valuer.exact(plan) ==
              Approx(business_case(market, choices.proposal(plan), request.money).value.npv).epsilon(1e-6));
}

TEST_CASE("doing nothing wins where nothing pays, but not over a site that must open") {
    const Fit model = fitted_town(1);
    const Market market(model, {"North"});
    PlanRequest request{.candidates = sites_near_own(model.outlets, GENERATE(5, 40), 1),
                        .opening_costs = {{1000, 0}},
                        .money = Money{.margin = 0.3}};
    const BestPlan nothing = best_plan(market, request);
    CHECK((nothing.steps.empty() && nothing.business.value.npv == 0 && nothing.business.years.size() == 5));
    request.must_open = {2, 3};
    const BestPlan forced = best_plan(market, request);
    REQUIRE(forced.steps.size() == 2);
    CHECK(forced.steps[0].worth >= forced.steps[1].worth);
    CHECK(forced.steps[1].worth < -900);

    const auto broken_rule = [&](const PlanRequest& asked) {
        try {
            best_plan(market, asked);
        } catch (const RulesConflict& conflict) {
            return std::optional(conflict.rule);
        }
        return std::optional<Rule>();
    };
    request.budget = 1500;
    CHECK(broken_rule(request) == Rule::budget);
    request.openings.count = 1;
    CHECK(broken_rule(request) == Rule::max_open);
    request.openings.min_spacing = 2000;
    CHECK(broken_rule(request) == Rule::clearance);
}

TEST_CASE("a budget goes to two cheap sites where they are worth more than the best dear one") {
    const Town town = small_town({.count = 36, .unknown_share = 0, .interaction_strength = 0});
    const Fit model = fit(town.outlets, quick({.interaction = Interaction::none}));
    const Sites sites = cells_of(town);
    const Values sales = Surface(model).at(sites).conditional;
    const Indices ranked = descending(sales);
    REQUIRE(sales[ranked[100]] + sales[ranked[101]] > sales[ranked[0]]);
    PlanRequest request{.candidates = sites,
                        .opening_costs = std::vector<Cost>(sites.size(), {2, 0}),
                        .openings = {.min_spacing = 0},
                        .budget = 2};
    request.opening_costs[ranked[100]] = request.opening_costs[ranked[101]] = {1, 0};
    CHECK(best_plan(Market(model, {}), request).business.scenario.own_change ==
          Approx(sales[ranked[100]] + sales[ranked[101]]));
}

}  // namespace gpm::test
