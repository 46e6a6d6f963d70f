#include <map>

#include "base/random.h"
#include "base/statistics.h"
#include "engine/support.h"

namespace gpm::test {
namespace {

/// Six years in which outlets crowd where demand is high, and a third of them open along the way.
Outlets simulated_history(std::uint64_t seed, double strength) {
    Random random(seed, Stream::town);
    Points places;
    Values levels;
    Indices opens;
    while (places.size() < 120) {
        const Point place{random.uniform(0, 5000), random.uniform(0, 5000)};
        const double demand = std::sin(place.x / 700) + std::cos(place.y / 600);
        if (random.uniform() > std::exp(demand - 2)) continue;
        places.push_back(place);
        levels.push_back(3 + demand + 0.3 * random.normal());
        opens.push_back(random.uniform() < 0.67 ? 0 : 1 + random.below(5));
    }
    Outlets rows{.period_names = {"1", "2", "3", "4", "5", "6"}};
    for (Index year = 0; year < 6; ++year) {
        const Indices open = where(places.size(), [&](Index i) { return opens[i] <= year; });
        const Values factors = plain_factors(pick(places, open), {.decay = {250}, .strength = strength});
        for (Index k = 0; k < open.size(); ++k) {
            rows.places.push_back(places[open[k]]);
            rows.volumes.push_back(factors[k] * std::exp(levels[open[k]] + 0.05 * real(year) + 0.05 * random.normal()));
            rows.ids.push_back(std::to_string(open[k]));
            rows.periods.push_back(year);
        }
    }
    return rows;
}

}  // namespace

TEST_CASE("openings show the competition that a snapshot hides") {
    int covered = 0;
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
        const Fit model = fit(simulated_history(seed, -0.5),
                              quick({.scale = Scale::logarithmic, .correlation_range = 1000, .noise_share = 0.2}));
        CHECK(model.estimate.strength == Approx(-0.5).margin(0.1));
        CHECK(model.estimate.decay.range == Approx(250).epsilon(0.3));
        covered += model.changes->interval.low < -0.5 && model.changes->interval.high > -0.5 ? 1 : 0;
    }
    CHECK(covered >= 5);
}

TEST_CASE("the intervals of a precise history are not those of its grid") {
    std::map<std::string, int> covered;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        const Town town =
            small_town({.count = 150, .logarithmic = true, .seed = seed, .rival_weight = 0.2, .periods = 6});
        const Fit model = fit(town.outlets, quick({.correlation_range = 400, .noise_share = 0.3}));
        const Values ranges = each(model.changes->draws, [](const Parameters& p) { return p.decay.range; });
        covered["phi"] += contains(central_interval(ranges), 230) ? 1 : 0;
        const Values weights = each(model.changes->draws, [](const Parameters& p) { return p.decay.rival_weight; });
        covered["kappa"] += contains(central_interval(weights), 0.2) ? 1 : 0;
    }
    CHECK(covered["phi"] >= 8);
    CHECK(covered["kappa"] >= 8);
}

TEST_CASE("a history shows the weight between owners and the ramp-up") {
    const double weight = GENERATE(0.0, 1.0);
    const Fit model =
        fit(small_town(
                {.count = 150, .logarithmic = true, .interaction_strength = -0.7, .rival_weight = weight, .periods = 6})
                .outlets,
            quick());
    CHECK(model.estimate.strength == Approx(-0.7).margin(0.15));
    CHECK(model.estimate.decay.range == Approx(230).epsilon(0.25));
    CHECK(model.estimate.decay.rival_weight == Approx(weight).margin(0.04));
    // The town's new outlets start at half, and close the gap over a year.
    CHECK(model.changes->ramp == Approx(-std::numbers::ln2).margin(0.05));
    CHECK(model.changes->ramp_time == 1);
}

TEST_CASE("a growing chain does not seem to help itself, and a takeover is no opening") {
    Outlets rows = small_town({.count = 150, .logarithmic = true, .rival_weight = 0, .periods = 6}).outlets;
    const Options options = quick({.interaction = Interaction::any, .correlation_range = 400, .noise_share = 0.3});
    const Changes before = *fit(rows, options).changes;
    for (Index i = 0; i < rows.size(); ++i) {
        if (rows.owners[i] != "North") continue;
        rows.volumes[i] *= std::exp(0.3 * real(rows.periods[i]));
        if (rows.periods[i] == 0 && std::count(rows.ids.begin(), rows.ids.end(), rows.ids[i]) > 1)
            rows.owners[i] = "Old";
    }
    const Changes after = *fit(rows, options).changes;
    CHECK(after.strength == Approx(before.strength).margin(1e-4));
    CHECK(after.openings == before.openings);
}

TEST_CASE("the backtest allows for the market's growth, and sees openings that sell less than earlier ones") {
    Outlets rows = small_town({.count = 200, .logarithmic = true, .periods = 6}).outlets;
    const double shortfall = GENERATE(1.0, 0.5);
    for (Index i = 0; i < rows.size(); ++i) {
        if (rows.periods[i] >= 4) rows.volumes[i] *= 3;
        if (rows.ages[i] + 4 <= real(rows.periods[i])) rows.volumes[i] *= shortfall;
    }
    const Backtest test = fit(rows, {.learn_forms = false, .uncertainty = Uncertainty::kriging}).changes->backtest;

    CHECK(test.growth == Approx(3).epsilon(0.06));
    CHECK(test.ratio == Approx(shortfall).epsilon(0.2));
    CHECK((test.coverage > 0.8) == (shortfall == 1));
    CHECK(test.neighbours.slope == Approx(1).margin(0.25));
}

TEST_CASE("odd histories get a note") {
    Outlets rows = simulated_history(1, -0.5);
    SECTION("one period") {
        const Outlets first = rows.rows(where(rows.size(), [&](Index i) { return rows.periods[i] == 0; }));
        CHECK(has(fit(first, quick()).notes, Notice::single_period));
    }
    SECTION("no opening or closure") {
        const Labels original = rows.rows(where(rows.size(), [&](Index i) { return rows.periods[i] == 0; })).ids;
        rows = rows.rows(
            where(rows.size(), [&](Index i) { return std::count(original.begin(), original.end(), rows.ids[i]) > 0; }));
        CHECK(has(fit(rows, quick()).notes, Notice::no_changes));
    }
    SECTION("a move") {
        rows.places.back().x += 900;
        const Fit model = fit(rows, {.draws = 20});
        CHECK(has(model.notes, Notice::moved_outlets));
        CHECK(model.changes->closures == 1);
        CHECK_FALSE(model.changes->backtest.observed.empty());
    }
}

}  // namespace gpm::test
