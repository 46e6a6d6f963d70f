#include "engine/requests.h"
#include "engine/support.h"
#include "gpm/numbers.h"

namespace gpm::test {
namespace {

constexpr Money terms{.margin = 0.3, .years = 4, .discount_rate = 0.1, .growth = 0.02};

double discounted(const Values& cash) {
    return sum(each(first_indices(cash.size()), [&](Index t) { return cash[t] / std::pow(1.1, real(t + 1)); }));
}

double plain_value(double gain, const Cost& cost, double periods = 1) {
    return discounted(each(first_indices(4),
                           [&](Index t) { return 0.3 * periods * std::pow(1.02, real(t + 1)) * gain - cost.yearly; })) -
           cost.once;
}

Fit with_ages() {
    return fit(small_town({.count = 60, .unknown_share = 0, .logarithmic = true, .periods = 5}).outlets,
               {.diagnose = false});
}

}  // namespace

TEST_CASE("a plan's value is the discounted margin on its gain, less its costs") {
    const Town town = small_town({.count = 50, .logarithmic = true});
    Fit model = fit(town.outlets, {.diagnose = false});
    const auto [times, periods] = GENERATE(table<Values, double>({{Values(), 1},
                                                                  {{2020, 2022}, 1},
                                                                  {{2024, 2024.25, 2024.5}, 4},
                                                                  {Values{2023, 2023.0849, 2023.1616}, 12},
                                                                  {Values{2024, 2024.0192}, 52}}));
    model.outlets.period_times = times;
    const Market market(model, {town.outlets.owners[0]});
    const Proposal proposal{.open = cells_of(town).rows({300, 330}), .close = {0}};
    const Scenario sales = scenario(market, proposal);
    const BusinessCase found = business_case(market, {proposal, {{1, -3}, {4, 2}, {5, 2}}}, terms);
    CHECK(found.scenario.own_interval.low == sales.own_interval.low);
    CHECK(found.value.npv == Approx(plain_value(sales.own_change, {10, 1}, periods)));
    CHECK(found.value.interval.low == Approx(plain_value(sales.own_interval.low, {10, 1}, periods)));
    CHECK(found.value.interval.high == Approx(plain_value(sales.own_interval.high, {10, 1}, periods)));
    CHECK(sum(each(found.step_values, &Value::npv)) == Approx(found.value.npv));
    CHECK(discounted(each(found.years, &Year::cash)) - 10 == Approx(found.value.npv));
}

TEST_CASE("payback, and the chance that a skewed site pays") {
    const Town town = small_town({.count = 80, .logarithmic = true, .noise_variance = 0.8});
    const Fit model = fit(town.outlets, quick({.interaction = Interaction::none, .scale = Scale::logarithmic}));
    const Market market(model, {});
    const Sites site = cells_of(town).rows({300});
    const Estimates sells = Surface(model).at(site);
    const auto value_at_cost = [&](const Cost& cost) {
        return site_values(market, site, {cost}, {.margin = 1, .discount_rate = 0})[0];
    };
    CHECK(value_at_cost({2.5 * sells.conditional[0], 0}).payback == Approx(2.5));
    CHECK_FALSE(known(value_at_cost({5.1 * sells.conditional[0], 0}).payback));
    CHECK_FALSE(known(value_at_cost({0, 1.1 * sells.conditional[0]}).payback));
    CHECK(value_at_cost({0, sells.sales_median[0]}).p_pays == Approx(0.5).margin(0.005));
    CHECK(value_at_cost({0, sells.sales_high[0]}).p_pays == Approx(0.025).margin(0.005));
    const Value skewed = value_at_cost({0, 0.9 * sells.conditional[0]});
    CHECK((skewed.npv > 0 && skewed.p_pays < 0.5));
    CHECK_THROWS_WITH(site_values(market, site, {{}}, {.margin = 30}), says("from 0 to 1"));
}

TEST_CASE("new outlets and today's grow older, with the plan and without") {
    const Fit model = with_ages();
    const Outlets& today = model.outlets;
    const Market market(model, {});
    Sites site = sites_near_own(today, 1, 3);
    const BusinessCase found = business_case(market, {{.open = site}, {{}}}, terms);
    Points places = today.places;
    const Values before = plain_factors(places, model.estimate);
    places.push_back(site.places[0]);
    const Values after = plain_factors(places, model.estimate);
    REQUIRE(model.estimate.decay.rival_weight == 1);
    for (Index t = 1; t <= 4; ++t) {
        site.ages = {real(t)};
        double baseline = 0;
        double gain = Surface(model).at(site).conditional[0];
        for (Index i = 0; i < today.size(); ++i) {
            const double volume =
                today.volumes[i] * std::exp(age_effect(model, model.estimate, today.ages[i] + real(t)) -
                                            age_effect(model, model.estimate, today.ages[i]));
            baseline += volume;
            gain += volume * (after[i] / before[i] - 1);
        }
        CHECK(found.years[t - 1].baseline == Approx(std::pow(1.02, real(t)) * baseline));
        CHECK(found.years[t - 1].gain == Approx(std::pow(1.02, real(t)) * gain).epsilon(1e-4));
    }
    CHECK(found.years[0].baseline > 1.03 * sum(today.volumes));

    // Luck lasts, so a bad first year is followed by bad ones, and the years' errors do not cancel.
    const auto width = [](const Interval& interval) { return interval.high - interval.low; };
    CHECK(width(found.value.interval) ==
          Approx(0.3 * discounted(each(found.years, [&](const Year& year) { return width(year.gain_interval); })))
              .epsilon(0.05));
}

TEST_CASE("a site has the same value as a forecast, a scenario, a plan and among plans") {
    const Fit model = with_ages();
    const Market market(model, {"North"});
    const Sites sites = sites_near_own(model.outlets, 3, 1);
    const Cost cost{5, 2};
    const Value alone = site_values(market, sites, {cost, cost, cost}, terms)[1];
    const CostedProposal plan{{.open = sites.rows({1})}, {cost}};
    const CostedProposal other{{.open = sites.rows({0, 2})}, {cost, cost}};
    const PlanRequest request{.candidates = sites.rows({1}), .opening_costs = {cost}, .must_open = {0}, .money = terms};
    for (const Value& found : {business_case(market, plan, terms).value, best_plan(market, request).business.value,
                               compare(market, {other, plan}, terms).cases[1].value}) {
        CHECK(found.npv == Approx(alone.npv).epsilon(1e-4));
        CHECK(found.interval.low == Approx(alone.interval.low).epsilon(1e-4));
        CHECK(found.interval.high == Approx(alone.interval.high).epsilon(1e-4));
        CHECK(found.p_pays == alone.p_pays);
    }
}

TEST_CASE("what plans share cancels") {
    const Town town = small_town({.count = 60, .logarithmic = true, .noise_variance = 0.3, .interaction_strength = 0});
    const Fit model = fit(town.outlets, quick({.interaction = Interaction::none}));
    const Market market(model, {});
    const auto opening = [&](const Indices& cells, double once) {
        return CostedProposal{{.open = cells_of(town).rows(cells)}, std::vector<Cost>(cells.size(), {once, 0})};
    };
    const Comparison twins = compare(market, {opening({300, 100, 400}, 1), opening({400, 300, 100}, 1)}, terms);
    CHECK(twins.p_best == Values{0.5, 0.5});
    CHECK(twins.cases[0].value.interval.low == twins.cases[1].value.interval.low);
    CHECK(compare(market, {opening({300, 100}, 1.01), opening({100, 300}, 1)}, terms).p_best == Values{0, 1});

    // One more site makes the better plan as often as that site pays, however unsure the others are.
    const double cost = plain_value(Surface(model).at(cells_of(town).rows({400})).conditional[0], {});
    const double pays = site_values(market, cells_of(town).rows({400}), {{cost, 0}}, terms)[0].p_pays;
    CHECK(compare(market, {opening({300, 100}, cost), opening({300, 100, 400}, cost)}, terms).p_best[1] ==
          Approx(pays).margin(0.005));
    CHECK(compare(market, {{}, opening({400}, cost)}, terms).p_best[1] == Approx(pays));
}

TEST_CASE("sums of money have thousands, and not three decimals") {
    CHECK(read_amounts({"£120,000", "£95,000", "1,200,000", "80 000", "7"}) ==
          Values{120'000, 95'000, 1'200'000, 80'000, 7});
    CHECK(read_amounts({"120.000 €", "1.250.000", "95,000"}) == Values{120'000, 1'250'000, 95'000});
    CHECK(read_amounts({"1.250", "1.5"}) == Values{1.25, 1.5});
    CHECK(read_amounts({"1.250", "1.500,50"}) == Values{1250, 1500.5});
    CHECK(read_amounts({"5 000 kr", "kr -"}) == Values{5000, 0});
    CHECK_FALSE(known(read_amounts({"n/a", "5"})[0]));
    CHECK_THROWS_WITH(read_amounts({"ask agent"}), says("ask agent"));
    CHECK_THROWS_WITH(read_amounts({"$5,000", "€5,000"}), says("currencies"));
}

}  // namespace gpm::test
