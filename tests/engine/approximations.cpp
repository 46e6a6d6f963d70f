// The shortcuts for large data, against dense algebra.
#include "covariance/solver.h"
#include "engine/support.h"
#include "prediction/kriging.h"
#include "spatial/ordering.h"

namespace gpm::test {
namespace {

/// The log-likelihood that the solver loses on average (Kullback and Leibler's divergence).
double divergence(const CovarianceSolver& solver, const Points& places, const Field& field) {
    const arma::mat covariance = plain_covariance(places, {.field = field});
    const auto factor = solver.factorise(field);
    const double trace = arma::accu(arma::square(factor->whiten(arma::chol(covariance, "lower"))));
    return (trace - real(places.size()) - arma::log_det_sympd(covariance)) / 2 + factor->half_log_determinant();
}

/// The same for Vecchia's usual form, in which each value depends on its nearest predecessors in max-min order.
double neighbours_divergence(const Points& places, const Field& field, Index neighbours) {
    const auto table = predecessor_table(places, max_min_order(places, {}), neighbours, {});
    const arma::mat covariance = plain_covariance(places, {.field = field});
    double total = -arma::log_det_sympd(covariance);
    for (Index i = 0; i < places.size(); ++i) {
        const arma::ivec row = arma::conv_to<arma::ivec>::from(
            std::vector(&table[i * (neighbours + 1)], table.data() + (i + 1) * (neighbours + 1)));
        const arma::uvec used = arma::conv_to<arma::uvec>::from(row(arma::find(row >= 0)));
        total -= std::log(arma::mat(arma::inv_sympd(covariance(used, used))).back());
    }
    return total / 2;
}

}  // namespace

TEST_CASE("blocks lose little likelihood, and with much noise far less than nearest neighbours") {
    const Points places = scattered(800, 10'000);
    const auto blocks = block_solver(places, equal_noise(places), 40, {});
    const Field noisy{Correlation::exponential, 3000, 0.85};
    CHECK(divergence(*blocks, places, noisy) < 0.1 * neighbours_divergence(places, noisy, 40));
    for (const Field& field :
         {noisy, Field{Correlation::exponential, 1000, 1e-3}, Field{Correlation::matern32, 400, 0.01},
          Field{Correlation::gaussian, 600, 0.1}, Field{Correlation::spherical, 1500, 0.3}}) {
        INFO(static_cast<int>(field.correlation));
        CHECK(divergence(*blocks, places, field) == Approx(0).margin(0.5));
    }
}

TEST_CASE("a search by the surrogate ends on the exact peak") {
    const Outlets outlets = small_town({.count = 500, .noise_variance = 30, .interaction_strength = -0.7}).outlets;
    const Fit model = fit(outlets, quick({.interaction = Interaction::competition, .scale = Scale::linear}));
    CHECK(model.log_likelihood == Approx(plain_log_likelihood(model, model.estimate)).margin(1e-5));
    for (const double factor : {0.97, 1.03}) {
        std::array others{model.estimate, model.estimate, model.estimate};
        others[0].field.range *= factor;
        others[1].field.noise_share *= factor;
        others[2].decay.range *= factor;
        for (const Parameters& other : others) CHECK(plain_log_likelihood(model, other) < model.log_likelihood + 2e-3);
    }
}

TEST_CASE("patches stay close to exact kriging, have no seams, and ignore the extent") {
    const Town town = small_town({.count = 700, .noise_variance = 30, .correlation_range = 1500});
    Fit model = fit(town.outlets, quick({.interaction = Interaction::absorption,
                                         .scale = Scale::linear,
                                         .interaction_range = 230,
                                         .correlation_range = 1500,
                                         .noise_share = 0.5}));
    Sites line;
    for (int step = 0; step < 1500; ++step) line.places.push_back({3000 + 4.0 * step, 4000 + 3.0 * step});
    line.covariates.assign(2, Values(line.size(), 4.0));
    const Estimates exact = Surface(model).at(line);
    model.neighbours = 30;
    const Surface surface(model);
    const Estimates patched = surface.at(line);
    CHECK(largest_ratio_gap(patched.potential, exact.potential) < 0.01);
    CHECK(largest_ratio_gap(patched.potential_sd, exact.potential_sd) < 0.05);
    const arma::vec error = arma::vec(patched.potential) - arma::vec(exact.potential);
    CHECK(arma::abs(arma::diff(error)).max() < 0.1 * arma::abs(error).max());
    CHECK(surface.at(line.rows({777})).potential[0] == Approx(patched.potential[777]).epsilon(1e-12));
}

TEST_CASE("the coarse patches of draws leave no trace on the total SD") {
    const Town town = small_town({.count = 450, .noise_variance = 200, .correlation_range = 5000});
    Fit model = fit(town.outlets, quick({.interaction = Interaction::none,
                                         .scale = Scale::linear,
                                         .correlation_range = 5000,
                                         .noise_share = 0.85}));
    const Sites sites = cells_of(town);
    const Estimates map = Surface(model).at(sites);
    // With one draw, the total SD follows from the exact maps of that draw and of the estimate.
    Fit other = model;
    other.estimate.field = {Correlation::exponential, 6000, 0.83};
    const Estimates drawn = Surface(other).at(sites);
    Values expected;
    for (Index i = 0; i < sites.size(); ++i)
        expected.push_back(std::hypot(drawn.potential_sd[i], drawn.potential[i] - map.potential[i]));
    model.draws = {other.estimate};
    CHECK(largest_ratio_gap(Surface(model).at(sites).potential_sd, expected) < 0.005);
}

TEST_CASE("patches krige a hole in the data from all its sides") {
    Points places = scattered(1100, 10'000);
    std::erase_if(places, [](const Point& place) { return distance(place, {5000, 5000}) < 2500; });
    const Parameters p{.field = {Correlation::exponential, 2000, GENERATE(0.001, 0.8)}};
    const arma::mat covariance = plain_covariance(places, p);
    Random random(3, Stream::town);
    arma::vec data(places.size());
    data = arma::chol(covariance, "lower") * data.imbue([&] { return random.normal(); });
    const Points sites{{5000, 5000}, {3100, 5000}, {6000, 6500}, {-4000, 5000}};
    const Kriging<double> kriging(places, equal_noise(places), {p.field}, data, {.patches = {192, 0.01}}, {});
    auto kriged = kriging.at(sites);
    for (Index k = 0; k < sites.size(); ++k) {
        arma::vec correlations(places.size());
        for (Index i = 0; i < places.size(); ++i) correlations[i] = std::exp(-distance(sites[k], places[i]) / 2000);
        const arma::vec weights = arma::solve(covariance, p.latent_variance() * correlations);
        const double unexplained = 1 - arma::dot(weights, correlations);
        CHECK(*kriged.relative_variance(k, 0) == Approx(unexplained).epsilon(0.02));
        CHECK(*kriged.mean(k, 0) ==
              Approx(arma::dot(weights, data)).margin(0.1 * p.latent_sd() * std::sqrt(unexplained)));
    }
}

}  // namespace gpm::test
