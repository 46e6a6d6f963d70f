#include "base/statistics.h"
#include "engine/support.h"

namespace gpm::test {
namespace {

Fit competing(const Town& town, double strength = -1) {
    return fit(town.outlets,
               quick({.scale = Scale::linear, .interaction_range = 230, .interaction_strength = strength}));
}

double plain_total(const Fit& model, const Points& places, const Values& potentials) {
    return arma::dot(arma::vec(plain_factors(places, model.estimate)), arma::vec(potentials));
}

/// The new outlets' sales less the own ones' losses, each site's transfers capped at its sales.
double plain_gain(const Fit& model, const Points& sites, const Values& potentials, const std::string& owner) {
    const Outlets& outlets = model.outlets;
    Points all = outlets.places;
    all.insert(all.end(), sites.begin(), sites.end());
    const Values before = plain_factors(outlets.places, model.estimate);
    const Values after = plain_factors(all, model.estimate);
    double gain = 0;
    for (Index j = 0; j < sites.size(); ++j) {
        double taken = 0;
        double own = 0;
        for (Index i = 0; i < outlets.size(); ++i) {
            double pulls = 0;
            for (const Point& site : sites) pulls += model.estimate.decay.at(distance(site, all[i]));
            const double loss = outlets.volumes[i] * (1 - after[i] / before[i]) *
                                model.estimate.decay.at(distance(sites[j], all[i])) / pulls;
            taken += loss;
            own += outlets.owners[i] == owner ? loss : 0;
        }
        const double sales = potentials[j] * after[outlets.size() + j];
        gain += sales - own * std::min(1.0, sales / taken);
    }
    return gain;
}

}  // namespace

TEST_CASE("a plan is within 1% of the best of all possible ones") {
    const std::uint64_t seed = GENERATE(1, 2, 3, 4);
    const Town town = small_town({.count = 30, .unknown_share = 0, .seed = seed});
    const Fit model = competing(town);
    Indices some;
    for (Index k = 0; k < 12; ++k) some.push_back(24 * (9 + k / 4 * 2) + 8 + k % 4 * 2);
    const Sites sites = cells_of(town).rows(some);
    const Values potentials = Surface(model).at(sites).potential;
    double best = -infinity;
    for (Index code = 0; code < Index{12} * 12 * 12; ++code) {
        const Indices three{code % 12, code / 12 % 12, code / 144};
        if (three[0] < three[1] && three[1] < three[2])
            best = std::max(best, plain_gain(model, pick(sites.places, three), pick(potentials, three), "North"));
    }
    const Plan plan = best_sites(Market(model, {"North"}), sites, {.count = 3, .min_spacing = 0});
    CHECK(plan.gain ==
          Approx(plain_gain(model, pick(sites.places, plan.sites), pick(potentials, plan.sites), "North")));
    CHECK(plan.gain >= 0.99 * best);
    CHECK(plan.gain_interval.low < plan.gain);
    CHECK(plan.gain_interval.high > plan.gain);
}

TEST_CASE("market volume follows its greedy rule exactly") {
    const Town town = small_town({.count = 30});
    const Fit model = competing(town);
    const Sites sites = cells_of(town);
    const Values potentials = Surface(model).at(sites).potential;
    const Objective objective = GENERATE(Objective::sales, Objective::gain);
    const MarketVolume volume = market_volume(model, sites, {}, {.count = 25, .objective = objective});
    Indices placed;
    for (Index k = 0; k < 25; ++k) {
        Values scores;
        placed.push_back(0);
        for (Index c = 0; c < sites.size(); ++c) {
            placed.back() = c;
            const Points places = pick(sites.places, placed);
            scores.push_back(objective == Objective::gain
                                 ? plain_total(model, places, pick(potentials, placed))
                                 : potentials[c] * plain_factors(places, model.estimate).back());
        }
        placed.back() = volume.sites[k];
        REQUIRE(scores[placed.back()] == Approx(arma::vec(scores).max()).epsilon(1e-4));
        REQUIRE(volume.totals[k] == Approx(plain_total(model, pick(sites.places, placed), pick(potentials, placed))));
    }
    CHECK_FALSE(has(volume.notes, Notice::no_ceiling));
    CHECK(has(market_volume(competing(town, -0.5), sites, {}, {.count = 3}).notes, Notice::no_ceiling));
}

TEST_CASE("outlets that share a few sites count each other") {
    const Town town = small_town({.count = 30});
    const Fit model = competing(town, -0.7);
    const Sites sites = cells_of(town).rows({200, 201, 205, 300, 330});
    const Values potentials = Surface(model).at(sites).potential;
    const auto total = [&](const Indices& placed) {
        return plain_total(model, pick(sites.places, placed), pick(potentials, placed));
    };
    const MarketVolume volume = market_volume(model, sites, {}, {.count = 1100, .objective = Objective::gain});
    CHECK(volume.totals.back() == Approx(total(volume.sites)));
    Indices placed;
    for (Index k = 0; k < 40; ++k) {
        placed.push_back(0);
        double best = 0;
        for (; placed.back() < sites.size(); ++placed.back()) best = std::max(best, total(placed));
        placed.back() = volume.sites[k];
        REQUIRE(total(placed) == Approx(best).epsilon(1e-5));
    }

    // The band is worked out at a run's last outlet, and interpolated at this one of the longer run.
    const Interval worked_out =
        market_volume(model, sites, {}, {.count = 1050, .objective = Objective::gain}).intervals.back();
    // The curve rises in uneven steps, which no interpolation can follow more closely than one of them.
    const double step = volume.totals[1049] - volume.totals[1048];
    CHECK(volume.intervals[1049].low == Approx(worked_out.low).margin(step));
    CHECK(volume.intervals[1049].high == Approx(worked_out.high).margin(step));
}

TEST_CASE("a site's gain has the same interval alone as among many") {
    const Town town = small_town({.count = 400});
    const Fit model = fit(town.outlets, {.scale = Scale::linear, .diagnose = false});
    const Market market(model, {"North"});
    const Sites sites = cells_of(town, 50);
    const Index middle = sites.size() / 2;
    const Interval among_many = forecast(market, sites).gain_intervals[middle];
    const Interval alone = forecast(market, sites.rows({middle})).gain_intervals[0];
    CHECK(alone.low == Approx(among_many.low).epsilon(1e-5));
    CHECK(alone.high == Approx(among_many.high).epsilon(1e-5));
    CHECK(alone.low < alone.high);
}

TEST_CASE("closing a small outlet hands on no more than it sold") {
    Town town = small_town({.count = 30, .unknown_share = 0});
    town.outlets.places[0] = {town.outlets.places[1].x + 20, town.outlets.places[1].y};
    town.outlets.volumes[0] = 0.5;
    const Fit model = competing(town);
    const Scenario result = scenario(Market(model, {}), cells_of(town).rows({}), {0});
    CHECK(result.after[0] == 0);
    CHECK(result.after[1] > result.before[1]);
    CHECK(result.total_change == Approx(0).margin(1e-9));
}

TEST_CASE("transfers match a share of new demand, and are unknown with no interaction and no share") {
    const Town town = small_town({.count = 30});
    const Sites sites = cells_of(town, 7);
    for (const Fit& model : {competing(town), fit(town.outlets, quick({.interaction = Interaction::none}))}) {
        const Plan plan = best_sites(Market(model, {"South", 0.25}), sites, {.count = 3});
        CHECK(sum(plan.forecasts.takings.taken) ==
              Approx(0.75 * sum(plan.forecasts.estimates.conditional)).epsilon(1e-3));
        const Forecasts unscaled = forecast(Market(model, {}), sites);
        CHECK(known(unscaled.takings.taken[0]) == model.interacts());
    }
}

TEST_CASE("a plan keeps its distances, and returns what can be had") {
    const Town town = small_town({.count = 30});
    const Fit model = competing(town);
    const Sites sites = cells_of(town);
    const Plan plan = best_sites(Market(model, {"North"}), sites,
                                 {.count = 50, .min_spacing = 600, .edge = {{0, 0}}, .edge_buffer = 1000});
    CHECK(has(plan.forecasts.notes, Notice::fewer_sites));
    REQUIRE(plan.sites.size() > 1);
    for (const Index a : plan.sites) {
        CHECK(distance(sites.places[a], {}) >= 1000);
        for (const Index b : plan.sites) CHECK((a == b || distance(sites.places[a], sites.places[b]) >= 600));
    }
    CHECK_THROWS_WITH(Market(model, {"Nobody"}), says("Nobody"));
}

TEST_CASE("near sites err together") {
    // Two outlets a metre apart, with no interaction and little noise, have twice one's uncertainty, not 1.41 times.
    const Town town = small_town({.count = 30});
    const Fit model = fit(town.outlets, quick({.interaction = Interaction::none,
                                               .scale = Scale::linear,
                                               .correlation_range = 400,
                                               .noise_share = 0.001}));
    Sites two = cells_of(town).rows({0, 0});
    two.places[1].x += 1;
    const Interval total = scenario(Market(model, {}), two, {}).total_interval;
    CHECK(total.high - total.low == Approx(2 * 3.92 * Surface(model).at(two).potential_sd[0]).epsilon(0.1));
}

TEST_CASE("the fast scorer of lone sites agrees with the general cannibalisation") {
    Town town = small_town({.count = 60});
    town.outlets.attributes = {
        {.name = "area", .numbers = to_values(arma::linspace(1, 4, 60)), .attractiveness = true}};
    const double strength = GENERATE(-1.0, -0.4, 0.0, 0.5);
    const Stake stake{"North", GENERATE(std::optional<double>(), std::optional(0.9))};
    const Fit model = fit(town.outlets, quick({.interaction = Interaction::any,
                                               .scale = Scale::linear,
                                               .interaction_range = 230,
                                               .interaction_strength = strength,
                                               .attractiveness_power = 0.6,
                                               .rival_weight = GENERATE(1.0, 0.2)}));
    const Market market(model, stake);
    const Sites sites = cells_of(town, 37);
    const Forecasts fast = forecast(market, sites);
    Values gains;
    for (Index i = 0; i < sites.size(); ++i) gains.push_back(scenario(market, sites.rows({i}), {}).own_change);
    CHECK(arma::abs(arma::vec(fast.takings.gain) - arma::vec(gains)).max() < 1e-5);
    const Plan first = best_sites(market, sites, {.count = 1, .min_spacing = 0});
    CHECK(first.gain == Approx(arma::vec(gains).max()).epsilon(1e-4));
}

TEST_CASE("a forecast, a plan and a scenario give one site the same interval") {
    const Town town = small_town({.count = 50, .logarithmic = GENERATE(false, true)});
    const Interaction interaction = GENERATE(Interaction::competition, Interaction::none);
    const Fit model = fit(town.outlets, {.interaction = interaction, .diagnose = false});
    const Market market(model, {"North"});
    const Sites site = cells_of(town).rows({300});
    const Forecasts alone = forecast(market, site);
    const Interval expected = alone.gain_intervals[0];
    for (const Interval& found : {best_sites(market, site, {.count = 1, .min_spacing = 0}).gain_interval,
                                  scenario(market, site, {}).own_interval}) {
        CHECK(found.low == Approx(expected.low).margin(1e-4));
        CHECK(found.high == Approx(expected.high).margin(1e-4));
    }
    if (interaction == Interaction::none) CHECK(expected.low == Approx(alone.estimates.sales_low[0]));
}

TEST_CASE("another owner's outlet weighs as much as the rival weight says") {
    const Town town = small_town({.count = 60, .unknown_share = 0, .rival_weight = 0.2});
    const Outlets& outlets = town.outlets;
    const Fit model =
        fit(outlets, quick({.interaction = Interaction::absorption, .interaction_range = 230, .rival_weight = 0.2}));
    const std::string owner = GENERATE("North", "Newcomer");
    const auto weight = [&](Index j, const Point& place, const std::string& whose) {
        return (outlets.owners[j] == whose ? 1 : 0.2) * std::exp(-distance(place, outlets.places[j]) / 230);
    };
    const auto pulls = [&](const Point& place, const std::string& whose) {
        return sum(each(first_indices(outlets.size()), [&](Index j) { return weight(j, place, whose); }));
    };
    Sites sites = cells_of(town, 37);
    sites.owners = {owner};
    const Forecasts found = forecast(Market(model, {}), sites);
    for (Index s = 0; s < sites.size(); ++s) {
        const double sales = found.estimates.potential[s] / (1 + pulls(sites.places[s], owner));
        const double taken = sum(each(first_indices(outlets.size()), [&](Index i) {
            const double added = weight(i, sites.places[s], owner);
            return outlets.volumes[i] * added / (pulls(outlets.places[i], outlets.owners[i]) + added);
        }));
        CHECK(found.estimates.conditional[s] == Approx(sales).epsilon(1e-3));
        CHECK(found.takings.taken[s] == Approx(std::min(taken, sales)).margin(1e-3 * sales));
    }
}

static_assert(!std::is_constructible_v<Surface, Fit> && !std::is_constructible_v<Market, Fit, Stake>,
              "They would outlive a temporary fit.");

}  // namespace gpm::test
