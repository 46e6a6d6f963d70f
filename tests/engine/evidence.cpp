// What few volumes can and cannot show: the priors, the lift, and cross-validation.
#include "base/parallel.h"
#include "engine/support.h"
#include "gpm/model_file.h"
#include "gpm/validation.h"

namespace gpm::test {
namespace {

constexpr Options without_draws{.uncertainty = Uncertainty::kriging, .diagnose = false};

/// With a raster that adds this much to the logarithm of the volumes for each of its SDs.
Outlets with_raster(Outlets outlets, double effect) {
    Random random(outlets.size(), Stream::noise);
    Covariate raster{"people", each(outlets.places, [&](const Point&) { return random.normal(); })};
    for (Index i = 0; i < outlets.size(); ++i) outlets.volumes[i] *= std::exp(effect * raster.values[i]);
    outlets.covariates = {raster};
    return outlets;
}

/// In how many of 40 towns something holds.
double count_towns(const std::function<bool(std::uint64_t)>& holds) {
    Values found(40);
    parallel_for(found.size(), [&](Index k) { found[k] = holds(k + 1) ? 1 : 0; });
    return sum(found);
}

}  // namespace

TEST_CASE("a prior holds a weak effect back, and leaves a strong one") {
    const auto [count, effect] = GENERATE(std::pair{12, 0.1}, std::pair{12, 3.0}, std::pair{300, 0.1});
    const Outlets outlets = with_raster(lucky_town(count, 4), effect);
    Options options = without_draws;
    options.interaction = Interaction::none;
    options.noise_share = 1 - 1e-9;
    const Fit model = fit(outlets, options);
    const arma::vec x = outlets.covariates[0].values;
    const arma::vec y = arma::log(arma::vec(outlets.volumes));
    const double slope = arma::as_scalar(arma::cov(x, y)) / arma::var(x);
    const double error = arma::var(y - slope * x) / arma::var(x) / (count - 2);
    // The posterior mean under a t law with four degrees of freedom and an unknown variance, summed over a grid.
    const double scale = 0.3 / std::numbers::sqrt2 * arma::stddev(y) / arma::stddev(x);
    const arma::vec grid = arma::linspace(-5, 5, 20'001);
    const arma::vec density = arma::pow(1 + arma::square(grid - slope) / error / (count - 2), -(count - 1) / 2.0) %
                              arma::pow(1 + arma::square(grid / scale) / 4, -2.5);
    CAPTURE(count, effect, slope);
    CHECK(model.estimate.coefficients[1] / arma::range(x) ==
          Approx(arma::dot(grid, density) / arma::accu(density)).margin(0.15 * std::sqrt(error)));
}

TEST_CASE("the lift is that of forecasts from the other outlets") {
    const Outlets outlets = with_raster(lucky_town(100, 1), 0.5);
    Fit model =
        fit(outlets, quick({.interaction = Interaction::none, .scale = Scale::logarithmic, .noise_share = 1 - 1e-9}));
    const arma::vec y = arma::log(arma::vec(outlets.volumes));
    const arma::mat x = arma::join_rows(arma::ones(100), arma::vec(outlets.covariates[0].values));
    arma::vec forecasts(100);
    arma::vec averages(100);
    for (Index i = 0; i < 100; ++i) {
        const arma::uvec others = arma::find(arma::regspace(0, 99) != real(i));
        forecasts[i] = arma::dot(x.row(i), arma::solve(x.rows(others), y(others)));
        averages[i] = arma::mean(y(others));
    }
    const arma::vec excess = y - averages;
    const arma::uvec ranked = arma::sort_index(forecasts - averages, "descend");
    const double lift = std::exp(arma::mean(excess(ranked.head(20))) - arma::mean(excess));
    CHECK(model.place_lift.ratio == Approx(lift));
    CHECK(model.place_lift.interval.high ==
          Approx(lift * std::exp(z95 * arma::stddev(excess) * std::sqrt(1.49 * 4 / 100))));
    CHECK(model.typical_error == Approx(arma::median(arma::vec(arma::abs(arma::exp(y - forecasts) - 1)))));
    model.place_lift = {};
    assess_places(model);
    CHECK(model.place_lift.ratio == Approx(lift));
}

TEST_CASE("luck is not taken for the value of a place") {
    // At 5%, more than four of 40 has a chance of 5%.
    CHECK(count_towns([](std::uint64_t seed) {
              return fit(lucky_town(40, seed), without_draws).place_lift.interval.low > 1;
          }) <= 4);
    const auto [metres, most] = GENERATE(std::pair{5.0, 0.02}, std::pair{50.0, 0.15});
    CHECK(count_towns([metres = metres, most = most](std::uint64_t seed) {
              const Fit model = fit(lucky_town(40, seed), without_draws);
              const Index best = descending(model.outlets.volumes)[0];
              const Point place = model.outlets.places[best];
              const Moves move{{best}, {.places = {place}}, {.places = {{place.x + metres, place.y}}}};
              const Scenario moved = scenario(Market(model, {}), {.moves = move});
              return std::abs(moved.after[best] / moved.before[best] - 1) > most;
          }) == 0);
}

TEST_CASE("real local effects are still found") {
    CHECK(count_towns([](std::uint64_t seed) {
              const Town town =
                  small_town({.count = 150, .logarithmic = true, .interaction_strength = 0, .seed = seed});
              return fit(town.outlets, without_draws).estimate.field.noise_share < 0.8;
          }) >= 34);
}

TEST_CASE("with few volumes, the median lies under the mean and inside its interval") {
    const bool learns = GENERATE(true, false);
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        Outlets outlets = lucky_town(150, seed);
        std::fill(outlets.volumes.begin() + 12, outlets.volumes.end(), unknown);
        const Fit model =
            fit(outlets, {.scale = Scale::logarithmic, .learn_forms = learns, .draws = 50, .diagnose = false});
        const Estimates sites = Surface(model).at({.places = scattered(50, 5000)});
        const arma::vec medians = sites.sales_median;
        CAPTURE(learns, seed);
        CHECK(arma::max(medians / arma::vec(sites.conditional)) <= 1.02);
        CHECK(arma::all(medians > arma::vec(sites.sales_low) && medians < arma::vec(sites.sales_high)));
    }
}

TEST_CASE("a site far from every known volume is beyond the data") {
    const Fit model = fit(lucky_town(40, 1), without_draws);
    const Forecasts forecasts = forecast(Market(model, {}), {.places = {{2500, 2500}, {102'500, 2500}}});
    CHECK(forecasts.estimates.beyond == std::vector<std::uint8_t>{0, 1});
    CHECK(has(forecasts.notes, Notice::remote_sites));
}

TEST_CASE("each fold is forecast as by a fit that never saw it") {
    Outlets outlets = with_raster(lucky_town(40, 2), 0.2);
    for (Index k = 1; k <= 6; ++k)
        outlets.covariates[0].smoothed.push_back(
            {real(k), with_raster(lucky_town(40 + k, 2), 0).rows(first_indices(40)).covariates[0].values});
    const Fit model = read_model(write_model({fit(outlets, without_draws), {}})).fit;
    const Validation validation = cross_validate(model, {.folds = 4});
    for (Index fold = 0; fold < 4; ++fold) {
        const Indices held_out = where(40, [&](Index k) { return validation.folds[k] == fold; });
        Outlets rest = outlets;
        put(Values(held_out.size(), unknown), pick(model.observed, held_out), rest.volumes);
        const Fit afresh = fit(rest, without_draws);
        CHECK(largest_ratio_gap(pick(validation.forecast, held_out),
                                Surface(afresh).at_outlets(pick(model.observed, held_out)).conditional) < 1e-6);
    }
    CHECK(model.outlets.covariates[0].smoothed.size() == 6);
}

TEST_CASE("closures' estimates lie inside their intervals, though absorption is on the strength's limit") {
    Index inside = 0;
    Index cases = 0;
    for (std::uint64_t seed = 1; seed <= 8; ++seed) {
        const Fit model = fit(small_town({.seed = seed}).outlets, {.diagnose = false});
        const Scenario closed = best_closures(Market(model, {"North"}), model.observed, {.count = 5});
        for (const Step& step : closed.steps) {
            const Interval& interval = step.own_interval;
            if (step.own_change == 0 || !known(interval.low)) continue;
            inside += interval.low < step.own_change && step.own_change < interval.high ? 1 : 0;
            ++cases;
        }
    }
    CHECK(cases >= 30);
    CHECK(inside == cases);
}

}  // namespace gpm::test
