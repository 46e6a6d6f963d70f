// The shortcuts that a raster may take, against the same fit without them.
#include "base/statistics.h"
#include "base/tuning.h"
#include "engine/support.h"
#include "prediction/lattice.h"
#include "prediction/shared_ranges.h"

namespace gpm::test {
namespace {

double error_at_99(const Values& near, const Values& exact) {
    return quantile(to_values(arma::abs(arma::vec(near) / arma::vec(exact) - 1)), 0.99);
}

}  // namespace

TEST_CASE("the lattice gives a plane back, on the globe too") {
    const double tilt = GENERATE(0.0, 0.7);
    const Points places = each(scattered(100, 300), [&](const Point& p) { return Point{p.x - 150, p.y, tilt * p.x}; });
    const auto plane = [](const Point& p) { return 5 + 2 * p.x - p.y + 3 * p.z; };
    const Lattice lattice(places, 70, Nearest({places[3]}));
    Values at_nodes = each(lattice.nodes(), plane);
    at_nodes.resize(kernels::round_up(at_nodes.size(), kernels::strip));
    Values found(kernels::round_up(places.size(), kernels::strip) + kernels::panel * kernels::strip);
    lattice.interpolate<double>(at_nodes, 1, found);
    for (Index i = 0; i < places.size(); ++i) CHECK(found[i] == Approx(plane(places[i])).margin(1e-9));
}

TEST_CASE("shared ranges are few, and keep the width of a narrow ridge") {
    Random random(1, Stream::town);
    std::vector<Parameters> draws(200);
    for (Parameters& draw : draws) {
        const double along = random.normal();
        draw.field = {.range = 400 * std::exp(0.3 * along),
                      .noise_share = square(0.5 + 0.05 * along + 0.005 * random.normal())};
        draw.decay.range = 200 * std::exp(0.2 * random.normal());
    }
    const auto width = [](const std::vector<Parameters>& some) {
        return arma::stddev(arma::vec(each(
            some, [](const Parameters& p) { return std::sqrt(p.field.noise_share) - std::log(p.field.range) / 6; })));
    };
    const std::vector<Parameters> shared = with_shared_ranges(draws, 48);
    CHECK(Distinct(each(shared, &Parameters::field)).values.size() == 48);
    CHECK(Distinct(each(shared, &Parameters::decay)).values.size() == tuning::shared_ranges);
    CHECK(width(shared) == Approx(width(draws)).epsilon(0.03));
    CHECK(largest_ratio_gap(each(each(shared, &Parameters::decay), &Decay::range),
                            each(each(draws, &Parameters::decay), &Decay::range)) < 0.03);
}

TEST_CASE("a raster is within 1% of exact, and its SDs within 5%") {
    const auto [count, uncertainty] = GENERATE(table<Index, Uncertainty>({{75, Uncertainty::total},
                                                                          {75, Uncertainty::asymptotic},
                                                                          {450, Uncertainty::total},
                                                                          {450, Uncertainty::asymptotic}}));
    Outlets outlets = small_town({.count = count, .logarithmic = count > 100}).outlets;
    CAPTURE(count, uncertainty);
    outlets.covariates.clear();
    Sites cells{scattered(600, 1500)};
    for (Point& place : cells.places) place = {place.x + 1500, place.y + 1500};
    Fit model =
        fit(outlets,
            {.scale = count > 100 ? Scale::logarithmic : Scale::linear, .uncertainty = uncertainty, .diagnose = false});
    const Estimates exact = Surface(model).at(cells);
    const Surface raster(model, Surface::Detail::uncertainty, {}, 10);
    const Estimates near = raster.at(cells);
    CHECK(error_at_99(near.conditional, exact.conditional) < 0.01);
    CHECK(error_at_99(near.conditional_sd, exact.conditional_sd) < 0.05);
    CHECK(error_at_99(near.potential_sd, exact.potential_sd) < 0.05);
    CHECK(error_at_99(near.sales_high, exact.sales_high) < 0.02);
    CHECK(near.conditional_sd != exact.conditional_sd);
    CHECK(raster.at(cells.rows({7})).conditional_sd[0] == Approx(near.conditional_sd[7]).epsilon(1e-5));

    model.options.approximation = Approximation::exact;
    CHECK(Surface(model, Surface::Detail::uncertainty, {}, 10).at(cells).conditional_sd == exact.conditional_sd);
    CHECK(largest_ratio_gap(Surface(model, Surface::Detail::values).at(cells).conditional, exact.conditional) < 1e-9);
}

TEST_CASE("the forecasts that a fit keeps are those of its surface") {
    const Outlets outlets = small_town().outlets;
    const Fit model = GENERATE(true, false) ? fit(outlets, quick()) : fit_with_performance(outlets, quick()).first;
    Fit without = model;
    without.forecasts.clear();
    CHECK(model.forecasts.size() == 5);
    CHECK(largest_ratio_gap(Market(model, {}).volumes(), Market(without, {}).volumes()) < 1e-9);
}

}  // namespace gpm::test
