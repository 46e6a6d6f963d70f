#include "report/money_sections.h"
#include "report/plan_sections.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

constexpr std::array actions{Action::open, Action::close, Action::move, Action::rival};

Index count_of(const ShownPlan& plan, Action action) {
    return plan.rows_of(action).size();
}

double own_sales(const ShownPlan& plan) {
    double total = 0;
    for (Index row = 0; row < plan.own.size(); ++row) total += plan.own[row] ? plan.scenario().before[row] : 0;
    return total;
}

std::string why_no_interval(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    if (plan.stake.new_demand_share)
        return "It has no interval, because you set the share of new demand yourself, and the figure follows from that "
               "exactly.";
    if (fit.changes && fit.changes->diversion && count_of(plan, Action::close) > 0)
        return "It has no interval, because the share that closures pass on is taken as certain.";
    if (!fit.interacts()) return "It has no interval, because the model has no competition, and takes that as certain.";
    if (fit.draws.empty() ||
        (fit.options.interaction_range &&
         (fit.options.interaction_strength || fit.options.interaction == gpm::Interaction::absorption)))
        return "It has no interval, because the fit was told to take the strength and range of competition as certain.";
    return "It has no interval, because at every plausible strength of competition the sales either all pass to other "
           "outlets or reach none.";
}

std::string subject_of(const ShownPlan& plan) {
    gpm::Labels parts;
    const std::array patterns{"open {}", "close {}", "move {}"};
    for (const Action action : actions) {
        if (const Index count = count_of(plan, action); count > 0 && action != Action::rival)
            parts.push_back(phrase(patterns.at(static_cast<Index>(action)), count));
    }
    std::string own = parts.empty() ? "Plan to change nothing" : "Plan to " + joined(parts, ", ");
    const Index rivals = count_of(plan, Action::rival);
    if (rivals == 0) return own;
    return parts.empty() ? phrase("If rivals open {}", rivals) : phrase("{}, if rivals open {}", own, rivals);
}

std::vector<Finding> plan_findings(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    std::vector<Finding> findings = trust_findings(plan);
    if (count_of(plan, Action::close) == plan.scenario().steps.size())
        findings[0].text +=
            " Closures start from each outlet's own sales, so they rest on the competition more than on the maps. Even "
            "where competition is weak, a small outlet beside a large one can pass most of its sales to it.";
    if (fit.changes && fit.changes->diversion && !plan.stake.new_demand_share &&
        count_of(plan, Action::close) + count_of(plan, Action::move) > 0)
        findings.push_back(diversion_finding(fit, *fit.changes->diversion));
    return findings;
}

/// After the run's own warnings.
gpm::Labels caveats(const ShownPlan& plan, gpm::Labels items) {
    const gpm::Fit& fit = plan.model.fit;
    const bool diverts = fit.changes && fit.changes->diversion;
    if (fit.merged.size() > 1 &&
        (diverts ? fit.changes->diversion->rival_weight < 1 : fit.interacts() && fit.estimate.decay.rival_weight < 1))
        items.push_back(
            "The merged owners' outlets are taken to pass customers to each other as one owner's do today. That needs "
            "one brand and one set of accounts. Between separate owners, far less passes.");
    if (count_of(plan, Action::close) > 0 && fit.interacts() && !diverts && !plan.stake.new_demand_share)
        items.push_back(
            "In this model, what a neighbour gains from a closure depends on its own sales and its distance, and not "
            "on the closed outlet's sales. So a small outlet beside a large one seems to pass on nearly everything, "
            "and a large outlet very little. Check such cases by other means.");
    if (count_of(plan, Action::close) > 0 && diverts && !plan.stake.new_demand_share)
        items.push_back(
            "Closures pass on their sales as past ones did, even to far outlets. Where a step's lines are long, check "
            "that its customers would really go so far.");
    if (plan.money && count_of(plan, Action::rival) > 0)
        items.push_back(
            "The value includes what the rivals' new outlets take. Doing nothing is taken to mean that they do not "
            "open either.");
    return items;
}

}  // namespace

gpm::Indices ShownPlan::rows_of(Action action) const {
    gpm::Indices rows;
    for (const gpm::Step& step : scenario().steps) {
        if (step.action == action) rows.push_back(step.row);
    }
    return rows;
}

bool ShownPlan::is_unknown() const {
    const std::vector<gpm::Step>& steps = scenario().steps;
    return gpm::has(scenario().notes, gpm::Notice::taken_unknown) && !steps.empty() &&
           std::ranges::none_of(steps, [&](const gpm::Step& step) { return own[step.row]; });
}

Amounts ShownPlan::sales_amounts(double periods) const {
    const std::vector<gpm::Step>& steps = scenario().steps;
    return {unit(), list_of(steps, [&](const gpm::Step& step) { return periods * step.own_change; }),
            list_of(steps, [&](const gpm::Step& step) {
                return gpm::Interval{periods * step.own_interval.low, periods * step.own_interval.high};
            })};
}

Amounts ShownPlan::value_amounts() const {
    return potential::value_amounts(unit(), business.step_values);
}

std::string decision_text(const ShownPlan& plan) {
    gpm::Labels sentences;
    const std::array patterns{"Open {}.", "Close {}.", "Move {}.", "Rivals open {}."};
    for (const Action action : actions) {
        if (const gpm::Indices rows = plan.rows_of(action); !rows.empty())
            sentences.push_back(phrase(patterns.at(static_cast<Index>(action)), plan.names_text(rows)));
    }
    return joined(sentences, " ");
}

std::string ranking_text(const ShownPlan& plan) {
    if (!plan.is_ranked || plan.scenario().steps.size() < 2) return {};
    if (plan.is_by_sales)
        return "The sites are ranked by what each would sell, so one can gain you less than one that ranks below it.";
    return std::string(plan.worths.empty()
                           ? "The steps are ranked in the order in which to take them: each is the best to add to "
                             "those before it."
                           : "The steps are ranked by their worth, which is what the plan would lose without each.") +
           " The figures are for the whole plan, in which steps near each other share their customers. So a step can "
           "show less than one that ranks below it.";
}

Finding plan_headline(const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario();
    const double change = scenario.own_change;
    const Amounts amounts = plan.sales_amounts();
    const gpm::Interval& interval = scenario.own_interval;
    gpm::Labels sentences{why_no_interval(plan)};
    if (interval.high < 0 && change < 0)
        sentences = {phrase("The 95% interval of that loss is {}.", amounts.range({-interval.high, -interval.low}))};
    else if (gpm::known(interval.low))
        sentences = {phrase("The 95% interval of the change is {}.", amounts.range(interval))};
    if (gpm::has(scenario.notes, gpm::Notice::taken_unknown)) {
        if (plan.is_unknown())
            return {Tone::caution, "The effect on your sales is unknown",
                    "The model has no competition, so it cannot say what others' outlets take from yours."};
        sentences.push_back("It leaves out what passes between outlets, which the model cannot tell.");
    }
    const bool either_way = interval.low < 0 && interval.high > 0;
    if (either_way) sentences.push_back("So it could go either way.");
    if (scenario.total_change == 0 && change == 0 && scenario.transfers.empty()) sentences.clear();
    if (count_of(plan, Action::open) > 0 && std::abs(scenario.own_median - change) > 0.1 * std::abs(change))
        sentences.push_back(phrase("That figure is the average of all that may happen. A typical outcome is {}.",
                                   amounts.change(scenario.own_median)));
    if (own_sales(plan) > 0 && change != 0)
        sentences.push_back(phrase("Your sales change by {}.", share_with_sign(change, own_sales(plan))));
    if (gpm::known(scenario.retained_share))
        sentences.push_back(
            phrase("Your other outlets keep {} of what the closed ones sell.", percent(scenario.retained_share)));
    if (count_of(plan, Action::open) > 0 && gpm::known(scenario.new_demand_share))
        sentences.push_back(phrase("Of the new outlets' sales, {} is new demand.", percent(scenario.new_demand_share)));
    if (plan.money && change != 0 && (has_ages(plan.model.fit) || gpm::periods_per_year(plan.model.fit.outlets) > 1))
        sentences.push_back("That is for one period of today's market, and not for any one year of the plan.");
    if (change == 0) return {Tone::plain, "The plan leaves your sales as they are", joined(sentences, " ")};
    return {either_way ? Tone::caution : Tone::plain,
            phrase(change < 0 ? "The plan loses {}" : "The plan gains {}", plan.sales_text(amounts, std::abs(change))),
            joined(sentences, " ")};
}

std::string plan_report(const ShownPlan& plan, const gpm::Labels& warnings) {
    Page page = board_page(plan, subject_of(plan), plan.scenario().before);
    Finding headline =
        plan.money ? money_headline(plan.business, *plan.money, plan.value_amounts()) : plan_headline(plan);
    headline.text = joined({decision_text(plan), headline.text}, " ");
    page.banner(headline);
    std::vector<Finding> findings = plan_findings(plan);
    if (plan.money) findings.insert(findings.begin(), plan_headline(plan))->heading += '.';
    page.findings(findings);
    if (!plan.scenario().steps.empty()) {
        const SiteMap map = map_of(plan);
        map.add_overviews(page);
        add_step_tables(page, plan);
        if (plan.money)
            add_years(page, plan.business, plan.model,
                      plan.sales_amounts(gpm::periods_per_year(plan.model.fit.outlets)));
        add_step_cards(page, plan, map);
        add_owners(page, plan);
    }
    add_assumptions(page, plan, plan.money, caveats(plan, warnings));
    return page.html();
}

}  // namespace potential
