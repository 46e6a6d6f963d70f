// Closures by the diversion rule, against that rule written out in full.
#include "base/parallel.h"
#include "engine/support.h"
#include "gpm/model_file.h"

namespace gpm::test {
namespace {

Fit fit_closures(std::uint64_t seed, double strength, double ratio, Uncertainty uncertainty = Uncertainty::kriging) {
    return fit(closing_history(seed, strength, ratio), {.learn_forms = false,
                                                        .correlation_range = 500,
                                                        .noise_share = 0.9,
                                                        .uncertainty = uncertainty,
                                                        .diagnose = false});
}

const Fit& diverting() {
    static const Fit model = read_model(write_model({fit_closures(1, -0.3, 0.4, Uncertainty::total), {}})).fit;
    return model;
}

Indices others_than(const Indices& closed, Index count) {
    return where(count, [&](Index i) { return std::find(closed.begin(), closed.end(), i) == closed.end(); });
}

/// What the owner of the `closed` outlets loses.
double plain_loss(const Fit& model, const Indices& closed) {
    const Indices stay = others_than(closed, model.outlets.size());
    const Values gains = plain_diversion(model.outlets, stay, closed, *model.changes->diversion);
    const Labels& owners = model.outlets.owners;
    const Indices own = where(stay.size(), [&](Index k) { return owners[stay[k]] == owners[closed[0]]; });
    return sum(pick(model.outlets.volumes, closed)) - sum(pick(gains, own));
}

}  // namespace

TEST_CASE("the diversion rule is learned where it holds, and seldom elsewhere") {
    const Fit model = fit_closures(1, 0, 0.4);
    REQUIRE(model.changes->diversion);
    CHECK(model.changes->diversion->ratio == Approx(0.4).margin(0.06));
    CHECK(model.changes->diversion->rival_weight == 0);
    Values chosen(20);
    parallel_for(chosen.size(), [&](Index k) {
        chosen[k] = fit_closures(k + 1, k % 2 == 0 ? 0 : -0.5, 0).changes->diversion ? 1 : 0;
    });
    CHECK(sum(chosen) <= 2);
}

TEST_CASE("closures, and those of a merger, are diverted by the rule") {
    Fit model = diverting();
    REQUIRE(model.changes->diversion);
    Outlets outlets = model.outlets;
    if (GENERATE(false, true)) {
        model.merged = {"chain 0", "chain 1"};
        std::replace(outlets.owners.begin(), outlets.owners.end(), model.merged[1], model.merged[0]);
    }
    const Indices closed = where(40, [&](Index i) { return model.outlets.owners[i] == "chain 0"; });
    const Indices stay = others_than(closed, outlets.size());
    const Scenario drawn = scenario(Market(model, {"chain 0"}), {.close = closed});
    CHECK(drawn.own_interval.low < drawn.own_change);
    CHECK(drawn.own_interval.high > drawn.own_change);
    model.draws.clear();
    const Scenario result = scenario(Market(model, {"chain 0"}), {.close = closed});
    const arma::vec changes = arma::vec(pick(result.after, stay)) - arma::vec(pick(result.before, stay));
    CHECK(arma::abs(changes - arma::vec(plain_diversion(outlets, stay, closed, *model.changes->diversion))).max() <
          1e-9);
}

TEST_CASE("the best closures by diversion are the best of all pairs") {
    Fit model = diverting();
    model.draws.clear();
    const Indices own = where(model.outlets.size(), [&](Index i) { return model.outlets.owners[i] == "chain 3"; });
    double least = infinity;
    for (const Index a : own) {
        for (const Index b : among(own, [&](Index i) { return i > a; }))
            least = std::min(least, plain_loss(model, {a, b}));
    }
    CHECK(-best_closures(Market(model, {"chain 3"}), own, {.count = 2}).own_change == Approx(least));
}

TEST_CASE("customers are diverted from an outlet that moves away, and not from one that stays or is replaced") {
    Fit model = diverting();
    model.draws.clear();
    const Market market(model, {model.outlets.owners[0]});
    const Point home = model.outlets.places[0];
    const auto others_gain = [&](const Proposal& proposal) {
        const Scenario result = scenario(market, proposal);
        const Indices stay = others_than({0}, model.outlets.size());
        return (sum(pick(result.after, stay)) - sum(pick(result.before, stay))) / result.before[0];
    };
    const auto moved = [&](double metres) {
        return others_gain({.moves = {{0}, {.places = {home}}, {.places = {{home.x + metres, home.y}}}}});
    };
    CHECK(moved(0) == Approx(0).margin(1e-9));
    CHECK(moved(5) == Approx(0).margin(0.01));
    CHECK(moved(1e6) == Approx(others_gain({.close = {0}})).epsilon(1e-3));
    CHECK(others_gain({.open = {.places = {home}}, .close = {0}}) == Approx(0).margin(0.05));
}

}  // namespace gpm::test
