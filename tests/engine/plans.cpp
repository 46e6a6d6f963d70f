#include "base/statistics.h"
#include "engine/support.h"
#include "model/design.h"

namespace gpm::test {
namespace {

Fit with_competition(const Outlets& outlets, double strength, double rival_weight = 1, Scale scale = Scale::linear) {
    return fit(outlets, quick({.scale = scale,
                               .interaction_range = 300,
                               .interaction_strength = strength,
                               .correlation_range = 400,
                               .noise_share = 0.3,
                               .rival_weight = rival_weight}));
}

/// f, written out.
double plain_weight(const Fit& model, const Labels& owners, Index i, Index j) {
    return (owners[i] == owners[j] ? 1 : model.estimate.decay.rival_weight) *
           std::exp(-distance(model.outlets.places[i], model.outlets.places[j]) / 300);
}

/// What North loses by closing these: their sales, less what its other outlets gain of each, which is at most its
/// sales.
double plain_loss(const Fit& model, const Labels& owners, const Indices& closed,
                  std::optional<double> new_demand = {}) {
    const Values& volumes = model.outlets.volumes;
    Values all(closed.size(), 0.0);
    Values own = all;
    for (Index i = 0; i < owners.size(); ++i) {
        if (std::count(closed.begin(), closed.end(), i) > 0) continue;
        // An outlet's weight on itself is the crowd's 1.
        const double crowd =
            sum(each(first_indices(owners.size()), [&](Index j) { return plain_weight(model, owners, i, j); }));
        const Values gone = each(closed, [&](Index j) { return plain_weight(model, owners, i, j); });
        const double gain = volumes[i] * (std::pow(1 - sum(gone) / crowd, model.estimate.strength) - 1);
        for (Index k = 0; k < closed.size() && sum(gone) > 0; ++k) {
            all[k] += gain * gone[k] / sum(gone);
            own[k] += owners[i] == "North" ? gain * gone[k] / sum(gone) : 0;
        }
    }
    return sum(each(first_indices(closed.size()), [&](Index k) {
        const double sales = volumes[closed[k]];
        return sales - own[k] * (new_demand ? (1 - *new_demand) * sales / all[k] : std::min(1.0, sales / all[k]));
    }));
}

Indices rows_of(const Scenario& result) {
    return each(result.steps, &Step::row);
}

Sites places_of_outlets(const Outlets& outlets, const Indices& which) {
    return {pick(outlets.places, which),
            {pick(outlets.covariates[0].values, which), pick(outlets.covariates[1].values, which)}};
}

}  // namespace

TEST_CASE("closures are within 1% of the best of all possible ones") {
    const std::uint64_t seed = GENERATE(1, 2, 3, 4, 5, 6);
    const auto [strength, rival_weight, new_demand] =
        GENERATE(table<double, double, std::optional<double>>({{-1, 1, {}}, {-0.9, 0.05, {}}, {-0.4, 0.3, 0.2}}));
    const Town town =
        small_town({.count = 60, .unknown_share = 0, .logarithmic = true, .noise_variance = 0.5, .seed = seed});
    const Fit model = with_competition(town.outlets, strength, rival_weight, Scale::logarithmic);
    const Labels& owners = town.outlets.owners;
    Indices own = where(owners.size(), [&](Index i) { return owners[i] == "North"; });
    own.resize(12);
    const Index count = 3 + seed % 3;
    double least = infinity;
    for (unsigned set = 0; set < 1U << own.size(); ++set) {
        const Indices chosen = pick(own, where(own.size(), [&](Index k) { return (set >> k & 1U) != 0; }));
        if (chosen.size() == count) least = std::min(least, plain_loss(model, owners, chosen, new_demand));
    }
    const Scenario plan = best_closures(Market(model, {"North", new_demand}), own, {.count = count});
    CHECK(-plan.own_change == Approx(plain_loss(model, owners, rows_of(plan), new_demand)).epsilon(1e-4));
    CHECK(-plan.own_change <= 1.01 * least);
    CHECK(plan.retained_share == Approx(1 + plan.own_change / sum(pick(town.outlets.volumes, rows_of(plan)))));
}

TEST_CASE("closures stop at the most to lose, or at the last outlet") {
    const Town town = small_town({.count = 30, .unknown_share = 0});
    const Fit model = with_competition(town.outlets, -0.8);
    const Market market(model, {"North"});
    const Indices all = first_indices(30);
    const double three = -best_closures(market, all, {.count = 3}).own_change;
    const Scenario limited = best_closures(market, all, {.count = 6, .max_loss = 1.001 * three});
    CHECK(limited.steps.size() == 3);
    CHECK(has(limited.notes, Notice::fewer_closures));
    CHECK(best_closures(market, all, {.count = 6, .max_loss = 0}).steps.empty());
    const Scenario every = best_closures(market, all, {.count = 100});
    CHECK(ascending_set(rows_of(every)) == where(30, [&](Index i) { return town.outlets.owners[i] == "North"; }));
    CHECK(every.retained_share == 0);
}

TEST_CASE("merged owners compete and count as one, from today's sales") {
    const Town town = small_town({.count = 45, .unknown_share = 0, .rival_weight = 0.1});
    const Fit apart = with_competition(town.outlets, -0.8, 0.1);
    Fit merged = apart;
    merged.merged = {"North", "South"};
    Labels owners = town.outlets.owners;
    std::replace(owners.begin(), owners.end(), std::string("South"), std::string("North"));
    const Scenario plan = best_closures(Market(merged, {"North"}), first_indices(45), {.count = 4});
    CHECK(-plan.own_change == Approx(plain_loss(merged, owners, rows_of(plan))).epsilon(1e-4));

    Sites sites = cells_of(town, 37);
    sites.owners = {"North"};
    const Estimates before = Surface(apart).at(sites);
    const Estimates after = Surface(merged).at(sites);
    CHECK(largest_ratio_gap(before.potential, after.potential) < 1e-9);
    for (Index s = 0; s < sites.size(); ++s) {
        const double crowd = 1 + sum(each(first_indices(45), [&](Index j) {
                                 return (owners[j] == "North" ? 1 : 0.1) *
                                        std::exp(-distance(sites.places[s], town.outlets.places[j]) / 300);
                             }));
        CHECK(after.conditional[s] == Approx(after.potential[s] * std::pow(crowd, -0.8)).epsilon(1e-4));
    }
}

TEST_CASE("an outlet that moves keeps its record") {
    Town town = small_town({.count = 40, .unknown_share = 0, .logarithmic = true});
    town.outlets.volumes[0] *= GENERATE(0.02, 10.0);
    const bool logarithmic = GENERATE(false, true);
    const Fit model = with_competition(town.outlets, -0.7, 1, logarithmic ? Scale::logarithmic : Scale::linear);
    const Market market(model, {town.outlets.owners[0], GENERATE(std::optional<double>(), std::optional(0.3))});
    const Sites here = places_of_outlets(town.outlets, {0});
    const Scenario stays = scenario(market, {.moves = {{0}, here, here}});
    CHECK(largest_ratio_gap(stays.before, stays.after) < 1e-6);
    CHECK(stays.own_change == 0);

    const Sites there = cells_of(town).rows({300});
    Points places = town.outlets.places;
    const double alone = town.outlets.volumes[0] / plain_factors(places, model.estimate)[0];
    places[0] = there.places[0];
    const double from = Surface(model).at(here).potential[0];
    const double to = Surface(model).at(there).potential[0];
    const double expected =
        std::max(0.0, logarithmic ? alone * to / from : alone + to - from) * plain_factors(places, model.estimate)[0];
    CHECK(scenario(market, {.moves = {{0}, here, there}}).after[0] == Approx(expected).epsilon(1e-4));
    CHECK_THROWS_WITH(scenario(market, {.close = {0}, .moves = {{0}, here, there}}), says("both to move and to close"));
}

TEST_CASE("a large outlet's move changes the others as the model's factors say") {
    Town town = small_town({.count = 40, .unknown_share = 0, .logarithmic = true});
    town.outlets.volumes[0] *= 10;
    const Fit model = with_competition(town.outlets, -0.7, 1, Scale::logarithmic);
    const Sites there = cells_of(town).rows({300});
    const Scenario result = scenario(Market(model, {}), {.moves = {{0}, places_of_outlets(town.outlets, {0}), there}});
    Points places = town.outlets.places;
    const Values before = plain_factors(places, model.estimate);
    places[0] = there.places[0];
    const Values after = plain_factors(places, model.estimate);
    for (Index i = 1; i < places.size(); ++i)
        CHECK(result.after[i] == Approx(result.before[i] * after[i] / before[i]).epsilon(1e-5));
}

TEST_CASE("an outlet that moves is no evidence of demand at its own old place") {
    const Fit model = fit(small_town({.count = 120, .logarithmic = true, .periods = 4}).outlets,
                          {.uncertainty = Uncertainty::kriging, .diagnose = false});
    REQUIRE(model.terms.back().kind == Term::Kind::clustering);
    Sites own = as_sites(model.outlets, model.forms).rows({0, 1, 2});
    own.homes = {0, 1, 2};
    CHECK(largest_ratio_gap(Surface(model).at(own).potential, Surface(model).at_outlets(own.homes).potential) < 1e-6);
}

TEST_CASE("a rival's sales are no gain") {
    const Town town = small_town({.count = 40, .unknown_share = 0});
    const Fit model = with_competition(town.outlets, -0.8);
    const Market market(model, {"North"});
    const Sites site = cells_of(town).rows({300});
    const Forecasts alone = forecast(market, site);
    const Scenario rival = scenario(market, {.rivals = site});
    CHECK(rival.own_change == Approx(-alone.takings.taken_own[0]).epsilon(1e-4));
    CHECK(rival.after.back() == Approx(alone.estimates.conditional[0]));
    const Scenario all =
        scenario(market, {.open = cells_of(town).rows({302, 330}),
                          .close = {3, 4},
                          .rivals = site,
                          .moves = {{0}, places_of_outlets(town.outlets, {0}), cells_of(town).rows({278})}});
    const Indices own = where(42, [&](Index row) { return row >= 40 || town.outlets.owners[row] == "North"; });
    CHECK(all.own_change == Approx(sum(pick(all.after, own)) - sum(pick(all.before, own))));
    CHECK(all.own_change == Approx(sum(each(all.steps, &Step::own_change))));
    CHECK(contains(all.own_interval, all.own_change));
}

TEST_CASE("an opening far away does not change what a closure loses") {
    const Town town = small_town({.count = 60, .unknown_share = 0});
    const Fit model = fit(town.outlets, {.diagnose = false});
    const Market market(model, {});
    Sites far = places_of_outlets(town.outlets, {0});
    far.places[0].x += 50'000;
    CHECK(scenario(market, far, {0, 1, 2}).steps[0].own_change ==
          Approx(scenario(market, {.close = {0, 1, 2}}).steps[0].own_change));
}

TEST_CASE("what was set, and not estimated, has no interval") {
    const Town town = small_town({.count = 60, .unknown_share = 0});
    const Fit estimated = fit(town.outlets, {.diagnose = false});
    const Scenario free = scenario(Market(estimated, {town.outlets.owners[0]}), {.close = {0}});
    CHECK(free.own_interval.low < free.own_interval.high);
    const Scenario set = scenario(Market(estimated, {.new_demand_share = 0.4}), {.close = {0}});
    CHECK(set.own_change == Approx(-0.4 * town.outlets.volumes[0]));
    CHECK_FALSE(known(set.own_interval.low));
}

TEST_CASE("closing an outlet whose sales are a forecast is as unsure as that forecast") {
    Town town = small_town({.count = 60, .unknown_share = 0, .logarithmic = true});
    town.outlets.volumes[0] = unknown;
    const Fit model = with_competition(town.outlets, -0.5, 1, Scale::logarithmic);
    const Estimates forecast = Surface(model).at_outlets({0});
    const Scenario result = scenario(Market(model, {}), {.close = {0}});
    CHECK(result.change_intervals[0].low == Approx(-forecast.sales_high[0]).epsilon(1e-3));
    CHECK(result.change_intervals[0].high == Approx(-forecast.sales_low[0]).epsilon(1e-3));
    CHECK(result.own_interval.low < result.own_change);
}

TEST_CASE("the market is compared like with like") {
    Town town = small_town({.count = 40});
    town.outlets.attributes = {{.name = "area", .numbers = to_values(arma::linspace(1, 4, 40))}};
    const Fit model = with_competition(town.outlets, -1);
    const Indices six{0, 1, 2, 3, 4, 5};
    const MarketVolume same =
        market_volume(model, places_of_outlets(town.outlets, six), six, {.count = 6, .reuse = false});
    CHECK(same.optimized == Approx(same.current).epsilon(1e-6));
    // The others compete with those placed, as with a new outlet at each place.
    const Values potentials = Surface(model).at(places_of_outlets(town.outlets, six)).potential;
    CHECK(same.totals.back() ==
          Approx(arma::dot(arma::vec(potentials),
                           arma::vec(pick(plain_factors(town.outlets.places, model.estimate), six))))
              .epsilon(1e-4));

    const MarketVolume none =
        market_volume(fit(town.outlets, quick({.interaction = Interaction::none})), cells_of(town), six, {});
    CHECK(has(none.notes, Notice::no_market_size));
    CHECK((none.sites.empty() && !known(none.optimized) && none.current > 0));
}

TEST_CASE("a plan's rules hold whatever is maximised") {
    Town town = small_town({.count = 75});
    const Sites sites = cells_of(town);
    const Fit model = with_competition(town.outlets, -1);
    const Market market(model, {});
    const Plan by_sales = best_sites(market, sites, {.count = 1, .objective = Objective::sales});
    const double between = (by_sales.gain + by_sales.forecasts.estimates.conditional[0]) / 2;
    CHECK(best_sites(market, sites, {.count = 1, .objective = Objective::sales, .min_gain = between}).sites.empty());

    const Plan no_demand = best_sites(Market(model, {.new_demand_share = 0}), sites, {.count = 1});
    CHECK(no_demand.sites == by_sales.sites);
    CHECK(has(no_demand.forecasts.notes, Notice::ranked_by_sales));

    town.outlets.owners[0] = town.outlets.owners[1] = "Pair";
    const Fit without = fit(town.outlets, quick({.interaction = Interaction::none}));
    CHECK(best_sites(Market(without, {"Pair"}), sites, {.count = 1}).min_spacing == without.spacing);
}

}  // namespace gpm::test
