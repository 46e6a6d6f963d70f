// Each threshold of base/tuning.h is set low, so that small data take its shortcut, and the result is held against the
// exact way. rasters.cpp and approximations.cpp do the same for patches and the lattice.
#include "engine/requests.h"
#include "engine/support.h"
#include "prediction/conditional_simulation.h"
#include "search/closure_losses.h"

namespace gpm::test {
namespace {

/// Under which `volumes` get this column of the effort.
tuning::Thresholds for_column(Index column, Index volumes) {
    tuning::Thresholds t;
    const std::array limits{&t.tiny, &t.small, &t.exact, &t.large, &t.huge};
    for (Index k = 0; k < limits.size(); ++k) *limits.at(k) = k < column ? volumes - 1 : volumes;
    return t;
}

const Town& shortcut_town() {
    static const Town town = small_town({.count = 180, .unknown_share = 0, .interaction_strength = -0.7});
    return town;
}

const Fit& exact_fit() {
    static const Fit model = fit(shortcut_town().outlets, {.scale = Scale::linear, .diagnose = false});
    return model;
}

double sd_of(const Fit& model, const std::string& name) {
    for (const Summary::Row& row : model.summary.rows) {
        if (row.name == name) return row.sd;
    }
    return unknown;
}

}  // namespace

TEST_CASE("the effort for every size of data gives the exact fit, its intervals and its forecasts") {
    // The effort for large data counts on a narrow posterior, which takes some hundreds of outlets.
    const Town town = small_town({.count = 600, .unknown_share = 0, .interaction_strength = -0.7});
    const Sites sites = cells_of(town, 7);
    const auto by_column = [&](Index column) {
        const OtherThresholds other(for_column(column, town.outlets.size()));
        // Without priors, the likelihood is all that a fit maximises.
        const Fit model = fit(town.outlets, {.scale = Scale::linear, .priors = false});
        return std::pair(model, Surface(model).at(sites));
    };
    const auto [exact, expected] = by_column(0);
    for (Index column = 1; column <= 5; ++column) {
        CAPTURE(column);
        const auto [model, found] = by_column(column);
        CHECK((model.neighbours > 0) == (column >= 3));
        CHECK(plain_log_likelihood(model, model.estimate) == Approx(exact.log_likelihood).margin(0.05));
        CHECK(model.interaction_p == exact.interaction_p);
        for (const char* name : {"density", "closeness", "phi", "delta"})
            CHECK(sd_of(model, name) == Approx(sd_of(exact, name)).epsilon(0.1));
        CHECK(found.conditional_sd != expected.conditional_sd);
        CHECK(largest_ratio_gap(found.conditional, expected.conditional) < 0.01);
        CHECK(largest_ratio_gap(found.conditional_sd, expected.conditional_sd) < 0.05);
    }
}

TEST_CASE("a fit that searches on a sample ends at the whole likelihood's peak") {
    Outlets outlets = small_town({.count = 900, .unknown_share = 0, .interaction_strength = -0.7}).outlets;
    // The sample is districts at the start of their order, and this format is rare enough to be missing from them.
    Labels formats(outlets.size(), "usual");
    const Indices order = compact_order(competitors(outlets));
    for (Index k = 1; k <= 12; ++k) formats[order[order.size() - k]] = "rare";
    outlets.attributes = {{.name = "format", .labels = formats}};
    const Options options = quick({.scale = Scale::linear, .priors = false});
    const Fit exact = fit(outlets, options);
    const OtherThresholds low({.sampled = 899});
    const Fit found = fit(outlets, options);
    CHECK(found.estimate.decay.range != exact.estimate.decay.range);
    CHECK(found.log_likelihood == Approx(exact.log_likelihood).margin(0.01));
    CHECK(found.interaction_gain == Approx(exact.interaction_gain).margin(0.01));
}

TEST_CASE("refits that start from the estimate's covariance spread as those that search for theirs") {
    const Options options{.uncertainty = Uncertainty::bootstrap, .draws = 20, .diagnose = false};
    const Outlets outlets = small_town({.count = 100, .interaction_strength = -0.7}).outlets;
    const arma::vec exact = each(fit(outlets, options).draws, &Parameters::strength);
    const OtherThresholds low({.tiny = 50});
    const arma::vec found = each(fit(outlets, options).draws, &Parameters::strength);
    REQUIRE(found.size() == exact.size());
    CHECK(arma::mean(found) == Approx(arma::mean(exact)).margin(0.05 * arma::stddev(exact)));
    CHECK(arma::stddev(found) == Approx(arma::stddev(exact)).epsilon(0.05));
}

TEST_CASE("joint draws from the near outlets, place by place, have the kriging mean and SD") {
    const Town town = small_town({.count = 300});
    const Fit model = fit(
        town.outlets,
        quick(
            {.interaction = Interaction::none, .scale = Scale::linear, .correlation_range = 1500, .noise_share = 0.3}));
    const Sites sites = cells_of(town, 200);
    const Estimates map = Surface(model).at(sites);
    const OtherThresholds low(GENERATE(tuning::Thresholds{}, tuning::Thresholds{.simulated_places = 30},
                                       tuning::Thresholds{.conditioning_outlets = 100}));
    const Predictor predictor(model, {});
    const arma::mat values = simulate({predictor, {}}, sites, Realise::potential, 500, {}).values;
    const arma::vec sd = map.potential_sd;
    // Four standard errors of 500 draws.
    CHECK(arma::abs((arma::mean(values, 1) - arma::vec(map.potential)) / sd).max() < 4 / std::sqrt(500));
    CHECK(arma::abs(arma::stddev(values, 0, 1) / sd - 1).max() < 4 / std::sqrt(1000));
}

TEST_CASE("each shortcut of the search ends within 1% of trying every plan") {
    const Market market(exact_fit(), {"North"});
    PlanRequest request = priced_request(market, exact_fit(), sites_near_own(exact_fit().outlets, 6, 1), 3, 1);
    for (Cost& cost : request.opening_costs) cost.yearly /= 4;
    const BestPlan exact = best_plan(market, request);
    REQUIRE((exact.is_exhaustive && exact.steps.size() > 1));
    const OtherThresholds low(GENERATE(tuning::Thresholds{.plans_to_try = 5},
                                       tuning::Thresholds{.few_choices = 0, .short_list = 7},
                                       tuning::Thresholds{.few_choices = 0, .short_plan = 1}));
    const BestPlan found = best_plan(market, request);
    CHECK_FALSE(found.is_exhaustive);
    CHECK(found.business.value.npv == Approx(exact.business.value.npv).epsilon(0.01));
}

TEST_CASE("a step's worth in its surroundings is the one in the whole market") {
    const bool diverts = GENERATE(false, true);
    const Outlets outlets = diverts ? closing_history(1, -0.3, 0.4) : small_town({.count = 500}).outlets;
    const Fit model = fit(
        outlets, {.learn_forms = false, .correlation_range = 500, .noise_share = 0.5, .draws = 20, .diagnose = false});
    REQUIRE(diverts == (model.changes && model.changes->diversion));
    const Market market(model, {.new_demand_share = GENERATE(std::optional<double>(), 0.3)});
    const Sites places = as_sites(model.outlets, model.forms).rows(spread_over(model.outlets.size(), 6));
    Sites sites{places.places, places.covariates};
    for (Point& place : sites.places) place.x += 150;
    const PlanRequest request = priced_request(market, model, completed(model, sites), 40, 1);
    const Predictor predictor(model, {});
    const Choices choices(market.state(), request, &predictor,
                          Candidates::among(predictor, request.candidates, first_indices(6), {}), 0, {});
    Selection plan{{.site = 0}, {.site = 1}, {.site = 2}, {30, 3}, {31, 4}};
    for (Index outlet = 0; outlet < 20; ++outlet) plan.push_back({outlet});

    const Valuer valuer(choices);
    REQUIRE(plan.size() > tuning::thresholds.short_plan);
    const arma::vec near = valuer.worths(plan, {});
    const double coarse = valuer.exact(plan);
    const OtherThresholds high({.short_plan = plan.size()});
    const Valuer whole(choices);
    const double earned = choices.horizon.weight() * median(market.volumes());
    CHECK(arma::abs(near - arma::vec(whole.worths(plan, {}))).max() < 0.02 * earned);
    CHECK(coarse == Approx(whole.exact(plan)).margin(0.002 * earned));
}

TEST_CASE("a running loss is that of the whole plan, however it came about") {
    const Market market(exact_fit(), {"North", GENERATE(std::optional<double>(), 0.3)});
    const ClosureLosses losses(market.state());
    const auto closables = each(first_indices(60), [&](Index i) { return losses.closable(i); });
    RunningLoss running(losses);
    Closables plan;
    Random random(1, Stream::town);
    for (Index step = 0; step < 200; ++step) {
        const Closable& next = closables[random.below(closables.size())];
        const bool closes = std::erase(plan, &next) == 0;
        if (closes) {
            const double before = losses.of(plan);
            plan.push_back(&next);
            CHECK(running.added(next, false) == Approx(losses.of(plan) - before).margin(1e-7));
            CHECK(running.added(next, true) ==
                  Approx(losses.of(plan) - before).margin(0.02 * median(market.volumes())));
        }
        running.change(next, closes);
    }
}

TEST_CASE("a long list of closures loses as little as one that is searched like a short one") {
    const Market market(exact_fit(), {"North"});
    const Indices all = first_indices(exact_fit().outlets.size());
    const double found = best_closures(market, all, {.count = 25}).own_change;
    const OtherThresholds high({.short_plan = 25});
    CHECK(found == Approx(best_closures(market, all, {.count = 25}).own_change).epsilon(0.01));
}

TEST_CASE("the best closures are among those that are cheap alone") {
    const Market market(exact_fit(), {"North"});
    const Indices all = first_indices(exact_fit().outlets.size());
    const double exact = best_closures(market, all, {.count = 3}).own_change;
    REQUIRE(std::count(market.own().begin(), market.own().end(), true) > 40);
    const OtherThresholds low({.closure_candidates = 0});
    CHECK(best_closures(market, all, {.count = 3}).own_change == Approx(exact).epsilon(0.01));
}

TEST_CASE("small batches change no forecast or closure, and the market volume's band but little") {
    const Market market(exact_fit(), {"North"});
    const Sites sites = cells_of(shortcut_town(), 7);
    const Forecasts exact = forecast(market, sites);
    const MarketVolume whole = market_volume(exact_fit(), sites, {}, {.count = 60});
    const Indices closed{0, 1, 2};
    const double loss = scenario(market, {}, closed).total_change;
    const OtherThresholds low({.batch = 2000});
    CHECK(scenario(market, {}, closed).total_change == loss);
    const Forecasts found = forecast(market, sites);
    CHECK(largest_ratio_gap(found.estimates.conditional, exact.estimates.conditional) < 1e-6);
    CHECK(largest_ratio_gap(each(found.gain_intervals, &Interval::high), each(exact.gain_intervals, &Interval::high)) <
          1e-4);
    const MarketVolume stepped = market_volume(exact_fit(), sites, {}, {.count = 60});
    CHECK(largest_ratio_gap(stepped.totals, whole.totals) < 1e-6);
    const double gap =
        largest_ratio_gap(each(stepped.intervals, &Interval::low), each(whole.intervals, &Interval::low));
    CHECK((gap > 1e-6 && gap < 0.05));
}

TEST_CASE("a coarse index at a place does not depend on the places beside it") {
    const CompetitionIndex index(competitors(exact_fit()));
    const Competitors cells = at_places(cells_of(shortcut_town(), 3).places, nullptr);
    const std::vector<Decay> decays{{150}, {400, 1.5}};
    const arma::mat together = index.at({cells}, decays, {}, CompetitionIndex::Precision::coarse);
    CHECK(arma::abs(together - index.at({cells}, decays, {})).max() < 2e-4);
    for (Index k = 0; k < cells.size(); ++k) {
        const arma::mat alone = index.at({{&cells[k], 1}}, decays, {}, CompetitionIndex::Precision::coarse);
        CHECK(arma::abs(alone - together.row(k)).max() < 5e-7);
    }
}

TEST_CASE("the fewest draws that memory can force still give the SD") {
    const Sites sites = cells_of(shortcut_town(), 7);
    const Values exact = Surface(exact_fit()).at(sites).conditional_sd;
    const OtherThresholds low({.held = 1});
    CHECK(usable_draws(exact_fit()).size() == 24);
    CHECK(largest_ratio_gap(Surface(exact_fit()).at(sites).conditional_sd, exact) < 0.2);
}

}  // namespace gpm::test
