#include "report/comparison_report.h"

#include "host/lists.h"
#include "report/money_sections.h"
#include "report/plan.h"
#include "report/wording.h"

namespace potential {
namespace {

void add_figures(Page& page, const ShownComparison& plans) {
    const std::string best = "Chance that it is best";
    std::vector<gpm::Labels> values;
    std::vector<gpm::Labels> gains;
    for (Index p = 0; p < plans.names.size(); ++p) {
        const gpm::BusinessCase& plan = plans.result.cases[p];
        const bool acts = !plan.costs.empty();
        const std::string chance = chance_text(plans.result.p_best[p]);
        values.push_back({plans.names[p], with_sign(plan.value.npv), range_text(plan.value.interval),
                          acts ? chance_text(plan.value.p_pays) : "", acts ? payback_text(plan.value.payback) : "",
                          chance});
        gains.push_back({plans.names[p], with_sign(plan.scenario.own_change), range_text(plan.scenario.own_interval),
                         plans.money ? shown(plan.cost.once) : chance});
    }
    if (plans.money)
        page.table({"Plan", "Value", "95% interval", "Chance that it pays", "Payback, years", best}, values);
    page.table({"Plan", "Gain in a period's sales", "95% interval", plans.money ? "One-off cost" : best}, gains);
}

void add_cash(Page& page, const ShownComparison& plans, const gpm::Money& money) {
    page.heading("Cash by year, against doing nothing");
    page.paragraph(terms_text(money) + ' ' + yearly_sales_text(plans.model));
    gpm::Labels header{"Year"};
    header.insert(header.end(), plans.names.begin(), plans.names.end());
    std::vector<gpm::Labels> rows;
    for (Index year = 0; year <= money.years; ++year) {
        gpm::Labels& row = rows.emplace_back(gpm::Labels{year == 0 ? "Start" : shown(year)});
        for (const gpm::BusinessCase& plan : plans.result.cases)
            row.push_back(with_sign(year == 0 ? -plan.cost.once : plan.years[year - 1].cash));
    }
    page.table(header, rows);
}

}  // namespace

Finding comparison_headline(const ShownComparison& plans) {
    const gpm::Values values = list_of(plans.result.cases, [&](const gpm::BusinessCase& plan) {
        return plans.money ? plan.value.npv : plan.scenario.own_change;
    });
    const gpm::Values& chances = plans.result.p_best;
    const auto highest = [](const gpm::Values& list) {
        return static_cast<Index>(std::max_element(list.begin(), list.end()) - list.begin());
    };
    const Index best = highest(values);
    gpm::Labels equal;
    double chance = 0;
    double next = -gpm::infinity;
    for (Index p = 0; p < values.size(); ++p) {
        if (values[p] == values[best])
            equal.push_back(plans.names[p]), chance += chances[p];
        else
            next = std::max(next, values[p]);
    }
    gpm::Labels sentences{
        phrase(plans.money ? "The net present value is {}." : "The gain in sales is {}.", with_sign(values[best]))};
    if (std::isfinite(next))
        sentences.push_back(
            phrase("That is {} more than the next plan's. The chance that no other plan turns out better is {}.",
                   values[best] - next, chance_text(chance)));
    if (chances[highest(chances)] > chance)
        sentences.push_back(phrase("\"{}\" is best more often, but by less.", plans.names[highest(chances)]));
    const bool loses = plans.money && values[best] < 0;
    if (loses) sentences.emplace_back("Doing nothing is better than any of these plans.");
    return {loses ? Tone::bad : (chance >= 0.9 ? Tone::good : Tone::caution),
            phrase(equal.size() == 1 ? "{} is expected to be best" : "These are equally good: {}", listed(equal)),
            joined(sentences, " ")};
}

std::string comparison_report(const ShownComparison& plans, const gpm::Labels& warnings) {
    Page page("Plan against plan", phrase("Sales are in the unit of \"{}\".", plans.model.provenance.volume_field));
    page.banner(comparison_headline(plans));
    add_figures(page, plans);
    page.paragraph(
        "The plans meet the same possible futures, so a step that they share counts for none of them. One plan can "
        "therefore be surely better than another, though their intervals overlap.");
    Finding trust = verdict(plans.model.fit);
    trust.heading = phrase("The model's verdict: {}.", trust.heading);
    page.findings({trust});
    page.heading("The plans");
    std::vector<gpm::Labels> rows;
    rows.reserve(plans.names.size());
    for (Index p = 0; p < plans.names.size(); ++p) rows.push_back({plans.names[p], plans.contents[p]});
    page.table({"Plan", "Steps"}, rows, 2);
    if (plans.money) add_cash(page, plans, *plans.money);
    page.heading("What not to trust");
    page.list(with_usual_caveats(warnings, plans.money.has_value()));
    return page.html();
}

}  // namespace potential
