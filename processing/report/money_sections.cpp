#include "report/money_sections.h"

#include "host/lists.h"
#include "report/chart.h"
#include "report/wording.h"

namespace potential {

std::string yearly_sales_text(const gpm::Model& model) {
    const gpm::Outlets& outlets = model.fit.outlets;
    const double periods = gpm::periods_per_year(outlets);
    if (periods > 1)
        return phrase(
            "A year's sales are {} times those of \"{}\". If that is a busy or a quiet season, so is the whole year.",
            periods, outlets.period_names.back());
    return phrase(outlets.period_times.size() > 1
                      ? "\"{}\" holds a year's sales."
                      : "\"{}\" is taken to hold a year's sales, since the model has no dated periods. If it holds a "
                        "week's or a month's, fit the model again with yearly figures.",
                  model.provenance.volume_field);
}

std::string terms_text(const gpm::Money& money) {
    const auto rate = [](double share) { return significant(100 * share, 4) + '%'; };
    return phrase(
        "The margin is {} of sales, the discount rate is {} a year, and the market grows by {} a year. Nothing after "
        "year {} counts.",
        rate(money.margin), rate(money.discount_rate), rate(money.growth), money.years);
}

std::string chance_text(double chance) {
    return chance > 0.99 ? "over 99%" : (chance < 0.01 ? "under 1%" : fixed(100 * chance, 0) + '%');
}

std::string payback_text(double years) {
    return gpm::known(years) ? fixed(years, 1) : "Not in time";
}

std::string years_text(const gpm::Money& money) {
    return money.years == 1 ? "one year" : phrase("{} years", money.years);
}

Amounts value_amounts(const std::string& unit, const std::vector<gpm::Value>& values) {
    return {unit, list_of(values, &gpm::Value::npv), list_of(values, &gpm::Value::interval)};
}

Amounts cash_amounts(const std::string& unit, const std::vector<gpm::BusinessCase>& plans) {
    gpm::Values cash;
    std::vector<gpm::Interval> intervals;
    for (const gpm::BusinessCase& plan : plans) {
        const double width = plan.value.interval.high - plan.value.interval.low;
        cash.push_back(plan.years.back().cash);
        intervals.push_back({0, width / static_cast<double>(plan.years.size())});
    }
    return {unit, cash, intervals};
}

Finding money_headline(const gpm::BusinessCase& business, const gpm::Money& money, const Amounts& amounts) {
    const gpm::Value& value = business.value;
    if (business.costs.empty())
        return {Tone::plain, "Do nothing", "No step that keeps the rules and the budget is expected to pay."};
    gpm::Labels sentences{
        "The figure is its net present value: what it adds to your profit, less its one-off costs, in today's money."};
    if (gpm::known(value.interval.low))
        sentences.push_back(phrase("The 95% interval is {}, and the chance that it pays is {}.",
                                   amounts.range(value.interval), chance_text(value.p_pays)));
    else
        sentences.push_back("It has no interval, because the change in sales has none.");
    if (value.npv > 0 && value.p_pays < 0.5)
        sentences.push_back(
            phrase("A few very good outcomes lift that average. A typical one is {}.", amounts.change(value.median)));
    if (business.cost.once > 0)
        sentences.push_back(gpm::known(value.payback)
                                ? phrase("It costs {} at the start, and earns that back in {} years.",
                                         amounts.exact(business.cost.once), payback_text(value.payback))
                                : phrase("It costs {} at the start, and does not earn that back in time.",
                                         amounts.exact(business.cost.once)));
    double by_rivals = 0;
    bool leaves = false;
    for (Index s = 0; s < business.step_values.size(); ++s) {
        const gpm::Action action = business.scenario.steps[s].action;
        by_rivals += action == gpm::Action::rival ? business.step_values[s].npv : 0;
        leaves = leaves || action == gpm::Action::close || action == gpm::Action::move;
    }
    if (by_rivals != 0)
        sentences.push_back(phrase("The rivals' new outlets account for {} of the value, and the other steps for {}.",
                                   amounts.change(by_rivals),
                                   amounts.change(amounts.rounded(value.npv) - amounts.rounded(by_rivals))));
    if (leaves)
        sentences.emplace_back(
            "Outlets that close or move are assumed to have gone on selling as they do today. That is not certain, so "
            "the real risk is greater.");
    const Tone tone = value.npv < 0 ? Tone::bad : (value.p_pays >= 0.9 ? Tone::good : Tone::caution);
    return {tone,
            phrase(value.npv < 0 ? "The plan loses {} over {}" : "The plan is worth {} over {}",
                   amounts.text(std::abs(value.npv)), years_text(money)),
            joined(sentences, " ")};
}

void add_years(Page& page, const gpm::BusinessCase& business, const gpm::Model& model, const Amounts& sales) {
    const Amounts earned = cash_amounts(model.provenance.unit_or_field(), {business});
    page.heading("Year by year, against doing nothing");
    page.paragraph(has_ages(model.fit) ? "New outlets grow with their age, and so do today's young ones."
                                       : "The model knows no ages, so a new outlet sells in full from its first year. "
                                         "Real ones usually sell less at first.");
    gpm::Values times{0};
    gpm::Values totals{-business.cost.once};
    double so_far = totals[0];
    std::vector<gpm::Labels> rows{{"Start", "", "", "", "", "", earned.digits(so_far), earned.digits(so_far)}};
    for (const gpm::Year& year : business.years) {
        times.push_back(times.back() + 1);
        totals.push_back(totals.back() + year.cash);
        so_far += earned.rounded(year.cash);
        rows.push_back({shown(rows.size()), sales.cell(year.baseline),
                        sales.cell(sales.rounded(year.baseline) + sales.rounded(year.gain)),
                        sales.signed_cell(year.gain), sales.range_cell(year.gain_interval),
                        with_sign(business.cost.yearly), earned.signed_cell(year.cash), earned.digits(so_far)});
    }
    page.table({"Year", sales.heading("Sales, doing nothing"), sales.heading("With the plan"), sales.heading("Gain"),
                sales.heading("95% interval"), sales.heading("Change in running costs"), sales.heading("Cash"),
                sales.heading("Cash so far")},
               rows);

    gpm::Values gains{0};
    std::vector<gpm::Interval> band{{0, 0}};
    for (const gpm::Year& year : business.years) {
        gains.push_back(year.gain);
        band.push_back(gpm::known(year.gain_interval.low) ? year.gain_interval : gpm::Interval{year.gain, year.gain});
    }
    const gpm::Values nothing(times.size(), 0.0);
    page.figure(Chart({"Year"}, {sales.heading("Gain")}).band(times, band).guide(times, nothing).line(times, gains),
                "The line shows each year's gain in sales, and the shading its 95% interval. The dashed line is doing "
                "nothing.");
    Chart cash({"Year"}, {sales.heading("Cash so far")});
    cash.guide(times, nothing).line(times, totals);
    if (business.value.payback > 0) cash.mark(business.value.payback, 0, "Paid back");
    page.figure(cash, "The line shows the expected cash, added up year by year and not discounted.");
}

}  // namespace potential
