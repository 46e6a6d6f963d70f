// What must hold for any town. The towns are seeded.
#include "engine/support.h"
#include "gpm/model_file.h"

namespace gpm::test {
namespace {

struct Case {
    Town town;
    Options options;
    Fit model;
    Sites sites;
    Estimates map;

    explicit Case(std::uint64_t seed)
        : town(small_town({.count = 30 + 5 * seed, .logarithmic = seed % 2 == 0, .seed = seed})),
          options{.interaction = Interaction::absorption,
                  .learn_forms = false,
                  .correlation = static_cast<Correlation>(seed % 3),
                  .draws = 40,
                  .diagnose = false},
          model(fit(town.outlets, options)),
          sites(cells_of(town, 5)),
          map(Surface(model).at(sites)) {}
};

}  // namespace

TEST_CASE("properties of any fit") {
    Case c(GENERATE(1, 2, 3));
    Outlets outlets = c.town.outlets;
    const auto map_again = [&] {
        const Fit other = fit(outlets, c.options);
        return Surface(other).at(c.sites);
    };
    SECTION("shifting, turning and reordering the outlets change nothing") {
        // A quarter turn keeps the bounding box, and so the default limits.
        for (Points* places : {&outlets.places, &c.sites.places}) {
            for (Point& place : *places) place = {600'000 - place.y, 5'000'000 + place.x};
        }
        Indices order = first_indices(outlets.size());
        std::reverse(order.begin(), order.end());
        outlets = outlets.rows(order);
        const Estimates moved = map_again();
        CHECK(largest_ratio_gap(moved.conditional, c.map.conditional) < 1e-3);
        CHECK(largest_ratio_gap(moved.conditional_sd, c.map.conditional_sd) < 1e-2);
    }
    SECTION("any rotation changes nothing while the ranges are inside their limits") {
        for (Points* places : {&outlets.places, &c.sites.places}) {
            for (Point& place : *places) place = {0.8 * place.x - 0.6 * place.y, 0.6 * place.x + 0.8 * place.y};
        }
        CHECK(largest_ratio_gap(map_again().conditional, c.map.conditional) < 2e-3);
    }
    SECTION("scaling the volumes scales the maps") {
        for (double& volume : outlets.volumes) volume *= 1e6;
        Estimates scaled = map_again();
        for (Values* list : {&scaled.potential, &scaled.conditional_sd}) {
            for (double& value : *list) value /= 1e6;
        }
        CHECK(largest_ratio_gap(scaled.potential, c.map.potential) < 1e-3);
        CHECK(largest_ratio_gap(scaled.conditional_sd, c.map.conditional_sd) < 1e-2);
    }
    SECTION("one more outlet never raises a positive conditional potential") {
        const Market market(c.model, {});
        for (Index i = 1; i < c.sites.size(); i += 29) {
            const double beside_another = scenario(market, c.sites.rows({i, i - 1}), {}).after[outlets.size()];
            if (c.map.conditional[i] > 0) CHECK(beside_another <= c.map.conditional[i] * (1 + 1e-9));
        }
    }
    SECTION("a saved model maps exactly as the fitted one, and no output is NaN or infinite") {
        const Model saved = read_model(write_model({c.model, {}}));
        const Estimates again = Surface(saved.fit).at(c.sites);
        for (const auto list :
             {&Estimates::potential, &Estimates::conditional, &Estimates::latent, &Estimates::potential_sd,
              &Estimates::conditional_sd, &Estimates::sales_low, &Estimates::sales_high}) {
            CHECK(again.*list == c.map.*list);
            CHECK(arma::vec(c.map.*list).is_finite());
        }
    }
    SECTION("the number of threads changes nothing") {
        with_threads(1, [&] { CHECK(map_again().conditional_sd == c.map.conditional_sd); });
    }
}

TEST_CASE("a fit stops when it is cancelled") {
    std::atomic<int> checks = 0;
    CHECK_THROWS_AS(fit(small_town().outlets, {}, {[&] { return ++checks > 200; }, {}}), Cancelled);
}

}  // namespace gpm::test
