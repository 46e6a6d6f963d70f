// Noise by kind, shrunk categories and ages, against the same model written out densely.
#include "base/statistics.h"
#include "engine/support.h"
#include "gpm/model_file.h"

namespace gpm::test {
namespace {

Outlets chain_town(Index count, std::uint64_t seed = 1) {
    const TownOptions options{.count = count, .unknown_share = 0, .logarithmic = true, .seed = seed};
    return with_chains(small_town(options).outlets, seed);
}

Options held(Options options = {}) {
    options.interaction = Interaction::absorption;
    options.scale = Scale::logarithmic;
    options.interaction_range = 230;
    options.learn_forms = false;
    options.diagnose = false;
    return options;
}

const Kind& kind_of(const Fit& model, const std::string& label) {
    return *std::find_if(model.noise.kinds.begin(), model.noise.kinds.end(),
                         [&](const Kind& kind) { return kind.label == label; });
}

/// The covariance of u, with each kind's own noise and the chains' effects as random ones.
arma::mat chain_covariance(const Fit& model, const Parameters& p) {
    const Labels owners = pick(model.outlets.owners, model.observed);
    arma::mat covariance = plain_covariance(pick(model.outlets.places, model.observed), p);
    for (Index i = 0; i < owners.size(); ++i) {
        covariance(i, i) += p.noise_variance() * (kind_of(model, owners[i]).noise - 1);
        for (Index j = 0; j < owners.size(); ++j)
            covariance(i, j) += owners[i] == owners[j] ? p.variance * model.terms.back().prior_share : 0;
    }
    return covariance;
}

Sites of_chain(Sites sites, const std::string& name) {
    sites.attributes = {{.name = "chain", .labels = {name}}};
    return sites;
}

double log_width(const Estimates& estimates, Index i) {
    return std::log(estimates.sales_high[i] / estimates.sales_low[i]);
}

}  // namespace

TEST_CASE("with kinds, the likelihood and leave-one-out are those of the dense model") {
    const Fit model = fit(chain_town(90), quick(held()));
    REQUIRE(model.noise.kinds.size() == 3);
    const arma::vec y = pick(model.outlets.volumes, model.observed);
    const arma::vec u =
        arma::log(y / arma::vec(pick(plain_factors(model.outlets.places, model.estimate), model.observed)));
    const arma::mat x = plain_columns(model);
    const arma::mat precision = chain_covariance(model, model.estimate).i();
    const arma::mat projection = precision - precision * x * arma::solve(x.t() * precision * x, x.t() * precision);
    CHECK(model.log_likelihood == Approx(-arma::accu(arma::log(y)) + 0.5 * arma::log_det(precision).real() -
                                         0.5 * arma::dot(u, projection * u) - 45 * std::log(2 * std::numbers::pi)));
    const arma::vec z = projection * u / arma::sqrt(projection.diag());
    CHECK(arma::abs(arma::vec(pick(performance(model).z, model.observed)) - z).max() < 1e-6);
}

TEST_CASE("each kind gets its own noise, and towns without a difference get none") {
    const Fit model = fit(chain_town(300), quick(held()));
    for (const Chain& chain : chains) {
        // Beside the town's own noise of 0.02. The quietest chain leans most on the others.
        const double sd = std::sqrt(model.estimate.noise_variance() * kind_of(model, chain.name).noise);
        CHECK(sd == Approx(std::sqrt(0.02 + chain.sd * chain.sd)).margin(0.08));
    }
    CHECK(fit(chain_town(90), quick(held({.kinds = Kinds::equal}))).noise.kinds.empty());
    for (std::uint64_t seed = 1; seed <= 5; ++seed)
        CHECK(fit(small_town({.logarithmic = true, .seed = seed}).outlets, quick(held())).noise.kinds.empty());
}

TEST_CASE("kinds work through both optimisers, both solvers and every uncertainty") {
    const Outlets outlets = chain_town(90);
    const Sites cells = cells_of(small_town({.count = 90}), 25);
    const Fit plain = fit(outlets, quick(held()));
    const Estimates expected = Surface(plain).at(of_chain(cells, "South"));
    const Options options = GENERATE(
        Options{.optimizer = Optimizer::em, .uncertainty = Uncertainty::kriging},
        Options{.uncertainty = Uncertainty::kriging, .approximation = Approximation::neighbours, .neighbours = 15},
        Options{.draws = 40}, Options{.uncertainty = Uncertainty::bootstrap, .draws = 20},
        Options{.uncertainty = Uncertainty::asymptotic, .draws = 40});
    const Model saved = read_model(write_model({fit(outlets, held(options)), {}}));
    CHECK(saved.fit.log_likelihood == Approx(plain.log_likelihood).margin(0.2));
    const Surface surface(saved.fit);
    const Estimates uneven = surface.at(of_chain(cells, "South"));
    const Estimates even = surface.at(of_chain(cells, "Central"));
    CHECK(largest_ratio_gap(uneven.conditional, expected.conditional) < 0.03);
    for (Index i = 0; i < cells.size(); ++i) {
        CHECK(log_width(uneven, i) == Approx(log_width(expected, i)).epsilon(0.2));
        CHECK(log_width(uneven, i) > 1.4 * log_width(even, i));
    }
}

TEST_CASE("an unseen category has no effect, and the categories' variance in its interval") {
    const Fit model = fit(chain_town(90), quick(held()));
    const Sites cell = cells_of(small_town({.count = 90})).rows({300});
    const Surface surface(model);
    const Estimates north = surface.at(of_chain(cell, "North"));
    const Estimates unseen = surface.at(of_chain(cell, "West"));
    const auto variance = [](const Estimates& estimates) { return square(log_width(estimates, 0) / 2 / z95); };
    const Parameters& p = model.estimate;
    CHECK(std::log(north.sales_median[0] / unseen.sales_median[0]) == Approx(p.coefficients[4]).margin(1e-5));
    CHECK(variance(unseen) - variance(north) ==
          Approx(p.variance * model.terms[4].prior_share + p.noise_variance() * (1 - kind_of(model, "North").noise))
              .epsilon(1e-3));
}

TEST_CASE("the kind of outlet does not count as place") {
    Outlets outlets = chain_town(150);
    Random random(1, Stream::town);
    for (Index i = 0; i < outlets.size(); ++i)
        outlets.volumes[i] = std::exp((outlets.owners[i] == "North" ? 2 : 0) + 0.5 * random.normal());
    const Fit model = fit(outlets, quick());
    CHECK(model.loo_r2 > 0.7);
    CHECK(model.place_r2 == Approx(0).margin(0.05));
    const Fit without_kinds = fit(small_town().outlets, quick());
    CHECK(without_kinds.place_r2 == Approx(without_kinds.loo_r2).margin(0.02));
}

}  // namespace gpm::test
