#include "engine/support.h"
#include "inference/em.h"
#include "inference/information.h"
#include "spatial/box_tree.h"

namespace gpm::test {
namespace {

/// The parameters in the order of the information matrix.
std::vector<double*> slots_of(Parameters& p) {
    std::vector<double*> slots;
    for (double& coefficient : p.coefficients) slots.push_back(&coefficient);
    slots.insert(slots.end(), {&p.variance, &p.field.noise_share, &p.field.range, &p.decay.range, &p.decay.shape,
                               &p.decay.power, &p.strength});
    return slots;
}

}  // namespace

TEST_CASE("a fit's likelihood is the model's, and no small step raises it") {
    const bool logarithmic = GENERATE(false, true);
    const auto correlation = GENERATE(Correlation::exponential, Correlation::matern52, Correlation::spherical);
    Outlets outlets = small_town({.count = 60, .logarithmic = logarithmic, .interaction_strength = -0.7}).outlets;
    outlets.places[1] = outlets.places[0];
    for (Covariate& covariate : outlets.covariates) covariate.values[1] = covariate.values[0];
    const Fit model = fit(outlets, quick({.interaction = Interaction::any,
                                          .scale = logarithmic ? Scale::logarithmic : Scale::linear,
                                          .correlation = correlation,
                                          .interaction_range = 230}));
    CHECK(model.observed.size() == 56);
    CHECK(model.log_likelihood == Approx(plain_log_likelihood(model, model.estimate)).margin(1e-6));
    for (const Index slot : {0, 1, 2, 3, 4, 5, 9}) {
        for (const double factor : {0.98, 1.02}) {
            Parameters other = model.estimate;
            *slots_of(other)[slot] *= factor;
            const bool allowed = other.field.noise_share >= 1e-6 && other.field.noise_share < 1 &&
                                 other.strength >= -1 && other.field.range > model.spacing / 40 &&
                                 other.field.range < 2 * Box::around(outlets.places).diagonal();
            if (allowed) CHECK(plain_log_likelihood(model, other) < model.log_likelihood + 1e-3);
        }
    }
}

TEST_CASE("leave-one-out equals kriging each outlet with the coefficients refitted") {
    const Fit model =
        fit(small_town({.count = 40}).outlets, quick({.interaction = Interaction::absorption, .scale = Scale::linear}));
    const Performance found = performance(model);
    const arma::vec g = pick(plain_factors(model.outlets.places, model.estimate), model.observed);
    const arma::vec u = arma::vec(pick(model.outlets.volumes, model.observed)) / g;
    const arma::mat x = plain_columns(model);
    const arma::mat covariance = plain_covariance(pick(model.outlets.places, model.observed), model.estimate);
    for (Index k = 0; k < u.size(); k += 5) {
        const arma::uvec rest = arma::find(arma::regspace(0, real(u.size() - 1)) != real(k));
        const arma::mat precision = arma::mat(covariance(rest, rest)).i();
        const arma::vec beta =
            arma::solve(x.rows(rest).t() * precision * x.rows(rest), x.rows(rest).t() * precision * u(rest));
        const double expected = arma::dot(x.row(k), beta) + arma::dot(arma::vec(covariance.col(k))(rest),
                                                                      precision * (u(rest) - x.rows(rest) * beta));
        CHECK(found.mean[model.observed[k]] == Approx(g[k] * expected));
    }
}

TEST_CASE("EM never lowers the likelihood, and reaches the direct optimum or says so") {
    const std::uint64_t seed = GENERATE(1, 2);
    const Outlets outlets =
        small_town({.count = 45, .logarithmic = seed == 2, .noise_variance = seed == 2 ? 0.04 : 30, .seed = seed})
            .outlets;
    const Fit direct = fit(outlets, quick({.interaction = Interaction::absorption}));
    const Problem problem(direct.outlets, specification_of(direct), direct.options,
                          {direct.options, direct.outlets, direct.spacing}, {});
    const auto after = [&](Index steps) {
        return expectation_maximisation(problem, {.field = {.range = 200}, .decay = {150}}, 3, steps, infinity);
    };
    const std::vector<Optimum> path = each(Indices{0, 1, 2, 3, 6, 25}, after);
    const Values trace = each(path, &Optimum::value);
    CHECK(std::is_sorted(trace.begin(), trace.end()));
    CHECK(trace.back() > trace.front() + 0.1);
    for (const Optimum& step : path)
        CHECK(step.value == Approx(plain_log_likelihood(direct, step.parameters)).margin(1e-6));

    for (const Index steps : {1, 300}) {
        const Fit em =
            fit(outlets,
                quick({.interaction = Interaction::absorption, .optimizer = Optimizer::em, .max_iterations = steps}));
        CHECK(has(em.notes, Notice::not_converged) == (em.log_likelihood < direct.log_likelihood - 0.05));
        if (steps == 300) CHECK(em.log_likelihood == Approx(direct.log_likelihood).margin(0.05));
    }
}

TEST_CASE("Fisher's information agrees with finite differences of the mean and covariance") {
    const bool logarithmic = GENERATE(false, true);
    const auto correlation = GENERATE(from_range(every_correlation()));
    const Points places = small_town({.count = 25}).outlets.places;
    const Values sizes = to_values(arma::linspace(1, 4, 25));
    const Outlets outlets{
        .places = places, .volumes = sizes, .attributes = {{.numbers = sizes, .attractiveness = true}}};
    Problem problem(outlets, {first_indices(25), Response(logarithmic ? Scale::logarithmic : Scale::linear)}, {},
                    {{}, outlets, 100}, {});
    problem.ridge.zeros(2);
    problem.columns = arma::join_rows(arma::ones(25), arma::linspace(0, 1, 25));
    const Parameters at{{3, 2}, 1.5, {correlation, 500, 0.3}, {250, 1.3, 0.6}, -0.7};

    const auto moments = [&](Index slot, double step) {
        Parameters p = at;
        *slots_of(p)[slot] += step;
        const arma::vec g = plain_factors(places, p, sizes);
        const arma::vec trend = problem.columns * arma::vec(p.coefficients);
        const arma::mat covariance = plain_covariance(places, p);
        return logarithmic ? arma::mat(arma::join_rows(trend + arma::log(g), covariance))
                           : arma::mat(arma::join_rows(trend % g, covariance % (g * g.t())));
    };
    const arma::mat precision = arma::mat(moments(0, 0).tail_cols(25)).i();
    std::vector<arma::mat> slopes;
    for (Index slot = 0; slot < 9; ++slot) slopes.emplace_back((moments(slot, 1e-4) - moments(slot, -1e-4)) / 2e-4);
    const arma::mat found = fisher_information(problem, at);
    for (Index i = 0; i < 9; ++i) {
        for (Index j = 0; j <= i; ++j) {
            const double expected =
                arma::dot(slopes[i].col(0), precision * slopes[j].col(0)) +
                0.5 * arma::trace(precision * slopes[i].tail_cols(25) * precision * slopes[j].tail_cols(25));
            CHECK(found(i, j) == Approx(expected).margin(1e-5 * std::sqrt(found(i, i) * found(j, j))));
        }
    }
}

TEST_CASE("each bootstrap replicate depends on its index alone") {
    const Outlets outlets = small_town({.count = 40}).outlets;
    Options options{.interaction = Interaction::absorption,
                    .interaction_range = 230,
                    .uncertainty = Uncertainty::bootstrap,
                    .draws = 4,
                    .diagnose = false};
    const Fit few = fit(outlets, options);
    options.draws = 9;
    const Fit more = fit(outlets, options);
    for (Index b = 0; b < 4; ++b) CHECK(few.draws[b].variance == Approx(more.draws[b].variance).epsilon(1e-6));
}

TEST_CASE("data that cannot carry a model are refused with the cause") {
    Outlets outlets = small_town({.count = 30}).outlets;
    CHECK_THROWS_WITH(fit(outlets.rows(first_indices(6))), says("parameters to estimate"));
    CHECK_THROWS_WITH(fit(outlets, {.interaction_strength = 0.5}), says("from -1 to 0"));
    SECTION("equal volumes") {
        outlets.volumes.assign(30, 7);
        CHECK_THROWS_WITH(fit(outlets), says("All the sales are equal"));
    }
    SECTION("one place") {
        outlets.places.assign(30, {5, 5});
        CHECK_THROWS_WITH(fit(outlets), says("one place"));
    }
    SECTION("no noise at a shared place") {
        outlets.places.assign(10, {5, 5});
        for (Index i = 10; i < 30; ++i) outlets.places.push_back({100 * real(i), 7 * real(i * i)});
        CHECK_THROWS_WITH(fit(outlets, {.noise_share = 0}), says("singular"));
    }
    SECTION("an attractiveness of zero") {
        outlets.attributes = {
            {.name = "area", .numbers = to_values(arma::linspace(0, 29, 30)), .attractiveness = true}};
        CHECK_THROWS_WITH(fit(outlets), says("\"area\" must be above 0"));
    }
}

TEST_CASE("shopping centres do not shrink the spacing") {
    const Points centres = scattered(25, 10'000);
    Points shops;
    for (const Point& centre : centres) {
        for (const Point& offset : scattered(6, 10)) shops.push_back({centre.x + offset.x, centre.y + offset.y});
    }
    CHECK(spacing(shops) == Approx(spacing(centres)).epsilon(0.02));
    // Outlets that are simply close together keep theirs.
    CHECK(spacing(scattered(400, 300)) == Approx(spacing(scattered(400, 30'000)) / 100));
}

TEST_CASE("no forecast is negative where no volume is, unless the fit extrapolates") {
    Town town = small_town({.mean = -20, .latent_sd = 8, .interaction_strength = 0});
    for (double& volume : town.outlets.volumes) volume = volume < 0 ? 0 : volume;
    const bool extrapolate = GENERATE(false, true);
    const Fit model =
        fit(town.outlets, {.scale = Scale::linear, .extrapolate = extrapolate, .draws = 20, .diagnose = false});
    const Estimates map = Surface(model).at(cells_of(town));
    for (const Values& values :
         {map.potential, map.conditional, map.sales_low, pick(performance(model).low, model.observed)})
        CHECK((arma::vec(values).min() < 0) == extrapolate);
}

TEST_CASE("one typing error does not decide the scale") {
    Outlets outlets =
        small_town({.count = 150, .latent_sd = 9, .noise_variance = 20, .interaction_strength = 0}).outlets;
    REQUIRE_FALSE(fit(outlets, quick()).logarithmic);
    *std::find_if(outlets.volumes.begin(), outlets.volumes.end(), known) *= 1000;
    const Fit model = fit(outlets, quick());
    CHECK_FALSE(model.logarithmic);
    CHECK(has(model.notes, Notice::outliers));
}

}  // namespace gpm::test
