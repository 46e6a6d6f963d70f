#include <hwy/targets.h>

#include "covariance/field_simulator.h"
#include "engine/support.h"
#include "gpm/proximity.h"
#include "linalg/strip_kernels.h"
#include "model/competition.h"
#include "spatial/ordering.h"

namespace gpm::test {
namespace {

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

TEST_CASE("every solver inverts the covariance, on every instruction set") {
    const Points places = scattered(37, 1000);
    const Parameters p{.field = {GENERATE(from_range(every_correlation())), 300, 0.2}};
    const arma::mat covariance = plain_covariance(places, p);
    const arma::mat identity = arma::eye(37, 37);
    on_every_target([&] {
        for (const auto& solver :
             {exact_solver(places, equal_noise(places), {}), block_solver(places, equal_noise(places), 12, {})}) {
            const auto factor = solver->factorise(p.field);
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
    CHECK(2 * exact_solver(places, equal_noise(places), {})->factorise(p.field)->half_log_determinant() ==
          Approx(expected).epsilon(1e-12));
}

TEST_CASE("a singular covariance is reported by every solver") {
    const Points places{{0, 0}, {0, 0}, {5, 5}};
    for (const auto& solver :
         {exact_solver(places, equal_noise(places), {}), block_solver(places, equal_noise(places), 2, {})})
        CHECK(solver->factorise({.noise_share = 0}) == nullptr);
}

TEST_CASE("a factor by blocks agrees with itself, on every instruction set") {
    const Points places = scattered(203, 1000);
    const Field field{GENERATE(Correlation::exponential, Correlation::gaussian, Correlation::spherical), 300, 0.2};
    const arma::mat identity = arma::eye(203, 203);
    on_every_target([&] {
        const auto solver = block_solver(places, equal_noise(places), 7, {});
        const auto factor = solver->factorise(field);
        const arma::mat white = factor->whiten(identity);
        const arma::mat precision = white.t() * white;
        CHECK(arma::abs(factor->whiten_transposed(identity) - white.t()).max() < 1e-10);
        CHECK(arma::abs(factor->colour(white) - identity).max() < 1e-10);
        CHECK(arma::abs(factor->precision_diagonal() - precision.diag()).max() < 1e-10);
        CHECK(-2 * factor->half_log_determinant() == Approx(arma::log_det_sympd(arma::symmatl(precision))));
    });
}

TEST_CASE("the kernels' exponential is the library's, on every instruction set") {
    const arma::vec metres = arma::linspace(0, 24, 1001);
    const arma::fvec narrow = arma::conv_to<arma::fvec>::from(metres);
    on_every_target([&] {
        arma::vec found(metres.size());
        kernels::correlations<double>({Correlation::exponential, 1}, metres, found);
        CHECK(arma::abs(found / arma::exp(-metres) - 1).max() < 1e-14);
        arma::fvec single(metres.size());
        kernels::correlations<float>({Correlation::exponential, 1}, narrow, single);
        CHECK(arma::abs(single / arma::exp(-narrow) - 1).max() < 2e-6);
    });
}

TEST_CASE("a simulated field has the model's correlation, on every instruction set") {
    const auto [count, tolerance] = GENERATE(std::pair(40, 1e-6), std::pair(720, 0.02));
    const Points places = scattered(count, 3000);
    const Parameters p{.field = {Correlation::exponential, 300, 0}};
    const FieldSimulator simulator(places, {});
    const arma::mat expected = plain_covariance(places, p);
    const double allowed = tolerance;
    on_every_target([&] {
        const arma::mat root = simulator.field(p.field, arma::eye(arma::size(expected)));
        CHECK(arma::abs(root * root.t() - expected).max() < allowed);
    });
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

TEST_CASE("the competition index is the full sum to within its bound, on every instruction set") {
    const Points places = scattered(300, 8000);
    const Parameters p{.decay = {GENERATE(40.0, 600.0), GENERATE(0.5, 1.0, 2.0), 0.7}, .strength = 1};
    const arma::vec attractiveness = arma::linspace(1, 9, 300);
    const Values expected = plain_factors(places, p, to_values(attractiveness));
    const Competitors outlets = each(first_indices(300), [&](Index i) {
        return Competitor{places[i], std::log(attractiveness[i])};
    });
    on_every_target([&] {
        CHECK(largest_ratio_gap(to_values(arma::exp(mutual_index(outlets, p.decay, {}))), expected) < 1e-6);
        const arma::vec coarse =
            CompetitionIndex(outlets).at({outlets, true}, {p.decay}, {}, CompetitionIndex::Precision::coarse);
        CHECK(largest_ratio_gap(to_values(arma::exp(coarse)), expected) < 1e-3);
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
