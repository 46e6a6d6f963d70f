#include "gpm/reasons.h"

#include "engine/reviews.h"
#include "engine/support.h"
#include "siting/decomposition.h"

namespace gpm::test {
namespace {

constexpr std::array causes{&Reasons::outlet, &Reasons::demand, &Reasons::local, &Reasons::rivals};

double total_of(const Reasons& reasons) {
    return reasons.base + reasons.outlet + reasons.demand + reasons.local + reasons.rivals;
}

std::vector<Explanation> explained(const Market& market, const Sites& sites, Estimates* found = nullptr) {
    const Estimates estimates = forecast(market, sites).estimates;
    if (found != nullptr) *found = estimates;
    return Peers(market).explain(sites, estimates.potential, estimates.conditional);
}

}  // namespace

TEST_CASE("where one cause is at work, it gets nearly all of each forecast's difference") {
    const Index cause = GENERATE(0, 1, 2, 3);
    const bool logarithmic = GENERATE(false, true);
    const double unit = logarithmic ? 0.1 : 2;
    Town town = small_town({.count = 70,
                            .unknown_share = 0,
                            .logarithmic = logarithmic,
                            .mean = logarithmic ? 3 : 30,
                            .density_effect = cause == 1 ? 10 * unit : 0,
                            .closeness_effect = 0,
                            .latent_sd = cause == 2 ? 3 * unit : 0,
                            .noise_variance = square(unit / 50),
                            .interaction_strength = cause == 3 ? -1.0 : 0.0});
    Sites sites = cells_of(town, 7);
    const auto areas = [](Index count) { return each(first_indices(count), [](Index i) { return real(i % 7); }); };
    town.outlets.attributes = {{.name = "area", .numbers = areas(town.outlets.size())}};
    sites.attributes = {{.name = "area", .numbers = areas(sites.size())}};
    for (Index i = 0; cause == 0 && i < town.outlets.size(); ++i)
        town.outlets.volumes[i] *= logarithmic ? std::exp(0.2 * real(i % 7)) : 1 + 0.2 * real(i % 7);
    const Fit model = fit(town.outlets, quick({.interaction = cause == 3 ? Interaction::absorption : Interaction::none,
                                               .scale = logarithmic ? Scale::logarithmic : Scale::linear,
                                               .interaction_range = 230,
                                               .correlation_range = 400}));
    const Market market(model, {});
    Estimates estimates;
    const std::vector<Explanation> found = explained(market, sites, &estimates);
    Values sizes(causes.size());
    for (Index s = 0; s < found.size(); ++s) {
        CHECK(total_of(found[s].reasons) == Approx(estimates.conditional[s]).epsilon(1e-10));
        for (Index c = 0; c < causes.size(); ++c) sizes[c] += square(found[s].reasons.*causes.at(c));
    }
    // By chance, a raster lines up a little with the local effects.
    CHECK(sizes[cause] > (cause == 2 ? 0.6 : 0.99) * sum(sizes));
    CHECK(found[0].reasons.base == Approx(mean(town.outlets.volumes)).epsilon(0.02));
}

TEST_CASE("two causes that multiply share the difference as their logarithms do") {
    // Twice the demand and a third of the factor, from 30 to 20:  -10 * log(2) / log(2 / 3).
    const Reasons found = Decomposition(Response(Scale::logarithmic), {{.demand = std::log(30)}})
                              .reasons({.demand = std::log(60), .factor = 1.0 / 3});
    CHECK(found.base == Approx(30));
    CHECK(found.demand == Approx(17.09511));
    CHECK(found.rivals == Approx(-27.09511));
}

TEST_CASE("comparable outlets are the user's, of the site's kind, at the likest places") {
    Town town = small_town(
        {.count = 90, .closeness_effect = 0, .latent_sd = 0, .noise_variance = 1e-6, .interaction_strength = 0});
    Outlets& outlets = town.outlets;
    outlets.attributes = {{.name = "format", .labels = each(first_indices(90), [](Index i) -> std::string {
                                                 return i % 30 == 0 ? "rare" : (i % 2 == 0 ? "small" : "large");
                                             })}};
    const Fit model = fit(outlets, quick({.interaction = Interaction::none, .scale = Scale::linear}));
    const Market market(model, {"North"});
    const std::string format = GENERATE("large", "rare");
    Sites sites = cells_of(town).rows({250, 300, 350});
    sites.attributes = {{.name = "format", .labels = {format}}};
    const std::vector<Explanation> found = explained(market, sites);
    for (Index s = 0; s < sites.size(); ++s) {
        const Indices peers = where(outlets.size(), [&](Index i) {
            return outlets.owners[i] == "North" && known(outlets.volumes[i]) &&
                   (format == "rare" || outlets.attributes[0].labels[i] == format);
        });
        Indices nearest = pick(peers, descending(each(peers, [&](Index i) {
                                   return -std::abs(outlets.covariates[0].values[i] - sites.covariates[0][s]);
                               })));
        nearest.resize(comparable_count);
        CHECK(ascending_set(found[s].comparables) == ascending_set(nearest));
    }
}

TEST_CASE("a review finds planted under-performers, and flags one sound outlet in twenty") {
    ReviewCounts sound;
    ReviewCounts planted;
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
        sound += reviewed_town(seed, 1).sound;
        planted += reviewed_town(seed, 0.4).planted;
    }
    CHECK(sound.share() == Approx(0.05).margin(2.6 * std::sqrt(0.05 * 0.95 / real(sound.outlets))));
    CHECK(planted.share() > 0.8);
}

TEST_CASE("a gap lasts as far as luck does") {
    const double lasting = GENERATE(0.0, 0.8);
    const Persistence found = persistence_in(1, lasting);
    CHECK(found.outlets == 150);
    CHECK(contains(found.interval, lasting));
    CHECK(found.interval.high - found.interval.low < 0.4);
}

TEST_CASE("a trend is an outlet's yearly growth over the market's") {
    const Outlets today = lucky_town(20, 1);
    Outlets rows{.period_names = {"a", "b", "c", "d"}, .period_times = {2010, 2020, 2020.5, 2022}};
    for (Index t = 0; t < 4; ++t) {
        for (Index i = 0; i < today.size(); ++i) {
            const double growth = 1.3 * (i == 0 && t > 0 ? 0.9 : 1);
            rows.volumes.push_back(today.volumes[i] * std::pow(growth, rows.period_times[t] - 2022));
            rows.periods.push_back(t);
        }
        append(rows.places, today.places);
        append(rows.ids, today.ids);
    }
    const Fit model = fit(rows, quick({.interaction = Interaction::none}));
    CHECK(model.trends[0] == Approx(-0.1));
    CHECK(model.trends[1] == Approx(0).margin(1e-12));
    CHECK(model.previous[0] == Approx(today.volumes[0] * std::pow(0.9, -1.5)));
}

TEST_CASE("what a lone closure loses is that scenario's loss") {
    const bool diverts = GENERATE(false, true);
    const Fit model = diverts ? fit(closing_history(1, 0, 0.7), {.draws = 20, .diagnose = false})
                              : fit(small_town({.count = 40}).outlets, {.draws = 20, .diagnose = false});
    REQUIRE((model.changes && model.changes->diversion) == diverts);
    const Market market(model, {model.outlets.owners[0]});
    Indices own = among(model.observed, [&](Index i) { return market.own()[i]; });
    own.resize(4);
    const Values losses = lone_closure_losses(market, own);
    for (Index k = 0; k < own.size(); ++k)
        CHECK(losses[k] == Approx(-scenario(market, Proposal{.close = {own[k]}}).own_change).epsilon(1e-3));
}

}  // namespace gpm::test
