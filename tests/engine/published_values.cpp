// The worked examples of Finazzi (2011, 2013), to more digits than they print.
#include "engine/support.h"

namespace gpm::test {
namespace {

Fit worked_example(const Points& places, double range = 300) {
    return fit({.places = places, .volumes = Values(places.size(), 10.0)},
               quick({.interaction = Interaction::absorption,
                      .scale = Scale::linear,
                      .intercept = false,
                      .interaction_range = range,
                      .correlation_range = 800,
                      .noise_share = 0}));
}

Estimates over_unit_square(const Fit& model) {
    Sites sites;
    for (int y = 0; y <= 1000; y += 20) {
        for (int x = 0; x <= 1000; x += 20) sites.places.push_back({1.0 * x, 1.0 * y});
    }
    return Surface(model).at(sites);
}

}  // namespace

TEST_CASE("two outlets on a diagonal") {
    const Fit model = worked_example({{200, 200}, {800, 800}});
    const Estimates at = Surface(model).at({.places = {{200, 200}, {500, 500}}});
    CHECK(at.potential[0] == Approx(10.59106).margin(1e-5));
    CHECK(at.potential[1] == Approx(9.25831).margin(1e-5));
    CHECK(at.conditional[1] == Approx(6.22938).margin(1e-5));
    CHECK(arma::vec(over_unit_square(model).conditional).max() == Approx(6.22938).margin(1e-5));
    CHECK(at.potential_sd[0] == Approx(0).margin(1e-5));
}

TEST_CASE("four outlets on a square") {
    const Fit model = worked_example({{200, 200}, {200, 800}, {800, 200}, {800, 800}});
    const Estimates at = Surface(model).at({.places = {{200, 800}, {500, 500}}});
    CHECK(at.potential[0] == Approx(13.29776).margin(1e-5));
    CHECK(at.potential[1] == Approx(13.66160).margin(1e-5));
    CHECK(at.conditional[0] == Approx(5.70774).margin(1e-5));
    const Estimates map = over_unit_square(model);
    CHECK(arma::vec(map.potential).max() == Approx(13.66160).margin(1e-5));
    CHECK(arma::vec(map.conditional).min() == Approx(5.70774).margin(1e-5));
}

TEST_CASE("two newsstands 200 m apart keep 70% of their potential") {
    CHECK(performance(worked_example({{0, 0}, {200, 0}}, 231.69)).factor[0] == Approx(0.7033).margin(5e-5));
}

}  // namespace gpm::test
