#include "base/random.h"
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
