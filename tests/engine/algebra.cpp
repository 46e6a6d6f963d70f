#include "algebra/algebra.h"

#include <hwy/targets.h>

#include "algebra/ordering.h"
#include "core/random.h"
#include "engine/support.h"
#include "gpm/proximity.h"
#include "model/rivals.h"

namespace gpm::test {
namespace {

Points scattered(Index count, double side) {
    Random random(7, Stream::town);
    Points places(count);
    for (Point& place : places) place = {random.uniform(0, side), random.uniform(0, side)};
    return places;
}

/// Runs `check` with the kernels of each instruction set that this processor has.
void on_every_target(const std::function<void()>& check) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        INFO(hwy::TargetName(target));
        hwy::SetSupportedTargetsForTest(target);
        check();
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace

TEST_CASE("both algebras invert the covariance, on every instruction set") {
    const Points places = scattered(37, 1000);
    const Parameters p{.field = {static_cast<Correlation>(GENERATE(0, 1, 2, 3, 4)), 300, 0.2}};
    const arma::mat covariance = plain_covariance(places, p);
    const arma::mat identity = arma::eye(37, 37);
    on_every_target([&] {
        for (const Index neighbours : {0, 36}) {
            const auto algebra = make_algebra(places, neighbours, {});
            const auto factor = algebra->factorise(p.field);
            CHECK(arma::abs(factor->whiten_transposed(factor->whiten(covariance)) - identity).max() < 1e-10);
            CHECK(arma::abs(factor->colour(factor->whiten(covariance)) - covariance).max() < 1e-10);
            CHECK(arma::abs(factor->precision_diagonal() - arma::mat(covariance.i()).diag()).max() < 1e-10);
            CHECK(2 * factor->half_log_determinant() == Approx(arma::log_det_sympd(covariance)));
        }
    });
}

TEST_CASE("the blocked factorisation agrees with LAPACK's") {
    const Points places = scattered(450, 3000);
    const Parameters p{.field = {Correlation::exponential, 500, 0.1}};
    const double expected = arma::log_det_sympd(plain_covariance(places, p));
    CHECK(2 * exact_algebra(places, {})->factorise(p.field)->half_log_determinant() == Approx(expected).epsilon(1e-12));
    CHECK(2 * neighbour_algebra(places, 30, {})->factorise(p.field)->half_log_determinant() ==
          Approx(expected).margin(0.5));
}

TEST_CASE("a singular covariance is reported by both algebras") {
    for (const Index neighbours : {0, 2})
        CHECK(make_algebra({{0, 0}, {0, 0}, {5, 5}}, neighbours, {})->factorise({.noise_share = 0}) == nullptr);
}

TEST_CASE("max-min order always takes the farthest place") {
    const Points places = scattered(60, 1000);
    const Indices order = max_min_order(places, {});
    const auto gap = [&](Index place, Index taken) {
        double least = infinity;
        for (Index k = 0; k < taken; ++k) least = std::min(least, distance(places[place], places[order[k]]));
        return least;
    };
    for (Index k = 1; k < order.size(); ++k) {
        for (Index later = k + 1; later < order.size(); ++later) REQUIRE(gap(order[k], k) >= gap(order[later], k));
    }
}

TEST_CASE("crowding is the full sum to within its bound, on every instruction set") {
    const Points places = scattered(300, 8000);
    const Parameters p{.decay = {GENERATE(40.0, 600.0), GENERATE(0.5, 1.0, 2.0), 0.7}, .strength = 1};
    const arma::vec attractiveness = arma::linspace(1, 9, 300);
    const Values expected = plain_factors(places, p, to_values(attractiveness));
    on_every_target([&] {
        const arma::vec crowding = mutual_crowding(places, to_values(arma::log(attractiveness)), p.decay, {});
        CHECK(largest_ratio_gap(to_values(arma::exp(crowding)), expected) < 1e-6);
    });
}

TEST_CASE("maps, SDs and takings are the same on every instruction set") {
    const Town town = small_town({.count = 40});
    const Fit model = fit(town.outlets, {.interaction = Interaction::absorption, .draws = 20, .diagnose = false});
    const Sites sites = cells_of(town, 11);
    const Forecasts expected = forecast(Market(model, {}), sites);
    on_every_target([&] {
        const Forecasts found = forecast(Market(model, {}), sites);
        CHECK(largest_ratio_gap(found.estimates.conditional, expected.estimates.conditional) < 1e-10);
        CHECK(largest_ratio_gap(found.estimates.conditional_sd, expected.estimates.conditional_sd) < 1e-4);
        CHECK(largest_ratio_gap(found.takings.taken, expected.takings.taken) < 1e-10);
    });
}

TEST_CASE("distances on the globe and to lines") {
    // A degree of the equator is 111,319.5 m, across 180 degrees too.
    CHECK(distance(geocentric(179.995, 0), geocentric(-179.995, 0)) == Approx(1113.195).margin(0.01));
    const Values metres = Proximity({{{0, 0}, {100, 0}}, {{500, 500}}}).distances({{50, 30}, {-3, -4}, {500, 490}});
    CHECK(largest_ratio_gap(metres, {30, 5, 10}) < 1e-12);
}

}  // namespace gpm::test
