#include "report/comparison_report.h"

#include "report/money_sections.h"
#include "report/plan_sections.h"

namespace potential {
namespace {

/// More would not fit across the page, or be looked at.
constexpr Index most_side_by_side = 6;

Index highest(const gpm::Values& list) {
    return static_cast<Index>(std::ranges::max_element(list) - list.begin());
}

/// A plan's figure is rounded as on its own page.
Amounts amounts_of(const ShownPlan& plan) {
    return plan.money ? plan.value_amounts() : plan.sales_amounts();
}

void add_figures(Page& page, const ShownComparison& compared) {
    const std::string best = "Chance that it is best";
    const bool has_money = compared.plans[0].money.has_value();
    std::vector<gpm::Labels> values;
    std::vector<gpm::Labels> gains;
    for (Index p = 0; p < compared.names.size(); ++p) {
        const ShownPlan& plan = compared.plans[p];
        const gpm::Value& value = plan.business.value;
        const bool acts = !plan.business.costs.empty();
        const std::string chance = chance_text(compared.p_best[p]);
        const Amounts money = plan.value_amounts();
        const Amounts sales = plan.sales_amounts();
        values.push_back({compared.names[p], money.signed_cell(value.npv), money.range_cell(value.interval),
                          acts ? chance_text(value.p_pays) : "", acts ? payback_text(value.payback) : "", chance});
        gains.push_back({compared.names[p], sales.signed_cell(plan.scenario().own_change),
                         sales.range_cell(plan.scenario().own_interval),
                         has_money ? shown(plan.business.cost.once) : chance});
    }
    const Amounts any = amounts_of(compared.plans[0]);
    if (has_money)
        page.table(
            {"Plan", any.heading("Value"), any.heading("95% interval"), "Chance that it pays", "Payback, years", best},
            values);
    page.table({"Plan", any.heading("Gain in a period's sales"), any.heading("95% interval"),
                has_money ? any.heading("One-off cost") : best},
               gains);
}

void add_cash(Page& page, const ShownComparison& compared, const gpm::Money& money) {
    const Amounts amounts = cash_amounts(compared.plans[0].unit(), list_of(compared.plans, &ShownPlan::business));
    page.heading(amounts.heading("Cash by year, against doing nothing"));
    for (Index first = 0; first < compared.plans.size(); first += most_side_by_side) {
        gpm::Labels header{"Year"};
        std::vector<gpm::Labels> rows{{"Start"}};
        for (Index year = 1; year <= money.years; ++year) rows.push_back({shown(year)});
        for (Index p = first; p < std::min(first + most_side_by_side, compared.plans.size()); ++p) {
            const gpm::BusinessCase& plan = compared.plans[p].business;
            header.push_back(compared.names[p]);
            rows[0].push_back(amounts.digits(-plan.cost.once));
            for (Index year = 1; year <= money.years; ++year)
                rows[year].push_back(amounts.signed_cell(plan.years[year - 1].cash));
        }
        page.table(header, rows);
    }
}

}  // namespace

gpm::Values ShownComparison::worths() const {
    return list_of(
        plans, [](const ShownPlan& plan) { return plan.money ? plan.business.value.npv : plan.scenario().own_change; });
}

Index ShownComparison::best() const {
    return highest(worths());
}

Finding comparison_headline(const ShownComparison& compared) {
    const gpm::Values values = compared.worths();
    const gpm::Values& chances = compared.p_best;
    const Index best = compared.best();
    const ShownPlan& plan = compared.plans[best];
    const Amounts amounts = amounts_of(plan);
    gpm::Labels equal;
    double chance = 0;
    std::optional<Index> next;
    for (Index p = 0; p < values.size(); ++p) {
        if (values[p] == values[best])
            equal.push_back(compared.names[p]), chance += chances[p];
        else if (!next || values[p] > values[*next])
            next = p;
    }
    gpm::Labels sentences{
        decision_text(plan),
        phrase(plan.money ? "The net present value is {}." : "The gain in sales is {}.", amounts.change(values[best]))};
    if (next)
        sentences.push_back(phrase("The next plan's is {}. The chance that no other plan turns out better is {}.",
                                   amounts_of(compared.plans[*next]).change(values[*next]), chance_text(chance)));
    if (chances[highest(chances)] > chance)
        sentences.push_back(phrase("\"{}\" is best more often, but by less.", compared.names[highest(chances)]));
    const bool loses = plan.money && values[best] < 0;
    if (loses) sentences.emplace_back("Doing nothing is better than any of these plans.");
    return {loses ? Tone::bad : (chance >= 0.9 ? Tone::good : Tone::caution),
            phrase(equal.size() == 1 ? "{} is expected to be best" : "These are equally good: {}", listed(equal)),
            joined(sentences, " ")};
}

std::string comparison_report(const ShownComparison& compared, const gpm::Labels& warnings) {
    const ShownPlan& best = compared.plans[compared.best()];
    Page page = board_page(best, "Plan against plan", best.scenario().before);
    page.banner(comparison_headline(compared));
    add_figures(page, compared);
    page.paragraph(
        "All the plans are tried against the same possible futures, so luck that they share favours none of them. One "
        "plan can therefore be clearly better than another even though their intervals overlap.");
    page.findings(trust_findings(best));
    if (best.money) add_cash(page, compared, *best.money);
    const gpm::Values worths = compared.worths();
    gpm::Indices order = all_of_size(worths.size());
    std::ranges::stable_sort(order, std::greater(), [&](Index p) { return worths[p]; });
    for (Index k = 0; k < order.size(); ++k) {
        const ShownPlan& plan = compared.plans[order[k]];
        const bool acts = !plan.scenario().steps.empty();
        page.heading(phrase(k == 0 ? "The best plan: {}" : "Another plan: {}", compared.names[order[k]]));
        page.paragraph(acts ? decision_text(plan) : "Do nothing.");
        if (!acts || k >= most_side_by_side) continue;
        const SiteMap map = map_of(plan);
        map.add_overviews(page);
        if (k > 0) continue;
        add_step_tables(page, plan);
        add_step_cards(page, plan, map);
    }
    add_assumptions(page, best, best.money, warnings);
    return page.html();
}

}  // namespace potential
