#include "report/money_sections.h"
#include "report/plan_sections.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

Index count_of(const ShownPlan& plan, Action action) {
    const std::vector<gpm::Step>& steps = plan.scenario.steps;
    return static_cast<Index>(
        std::count_if(steps.begin(), steps.end(), [&](const gpm::Step& step) { return step.action == action; }));
}

double own_sales(const ShownPlan& plan) {
    double total = 0;
    for (Index row = 0; row < plan.own.size(); ++row) total += plan.own[row] ? plan.scenario.before[row] : 0;
    return total;
}

std::string why_no_interval(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    if (plan.stake.new_demand_share)
        return "It has no interval, because it follows from the share of new demand that you set, which is taken as "
               "certain.";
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

std::string title_of(const ShownPlan& plan) {
    gpm::Labels parts;
    const std::array patterns{"open {}", "close {}", "move {}", "new rivals: {}"};
    for (const Action action : {Action::open, Action::close, Action::move, Action::rival}) {
        if (const Index count = count_of(plan, action); count > 0)
            parts.push_back(phrase(patterns.at(static_cast<Index>(action)), count));
    }
    if (parts.empty()) parts.push_back("no change");
    if (!plan.stake.owner) return phrase("Plan: {}", joined(parts, ", "));
    gpm::Labels owners{*plan.stake.owner};
    for (const std::string& owner : plan.model.fit.merged) {
        if (std::find(owners.begin(), owners.end(), owner) == owners.end()) owners.push_back(owner);
    }
    return phrase("Plan for {}: {}", joined(owners, " + "), joined(parts, ", "));
}

std::string subtitle_of(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    const auto yours = static_cast<Index>(
        std::count(plan.own.begin(), plan.own.begin() + static_cast<std::ptrdiff_t>(fit.outlets.size()), true));
    std::string text = phrase("Sales are in the unit of \"{}\". Today you have {} of the {} outlets, and they sell {}.",
                              plan.model.provenance.volume_field, yours, fit.outlets.size(), own_sales(plan));
    if (!fit.outlets.period_names.empty()) text += ' ' + phrase("Today is \"{}\".", fit.outlets.period_names.back());
    Index unseen = 0;
    for (Index i = 0; i < fit.outlets.size(); ++i) unseen += plan.own[i] && !gpm::known(fit.outlets.volumes[i]) ? 1 : 0;
    if (unseen > 0) text += ' ' + phrase("That includes forecasts for those whose sales are not known: {}.", unseen);
    return text;
}

std::vector<Finding> trust_findings(const ShownPlan& plan) {
    const gpm::Fit& fit = plan.model.fit;
    Finding trust = verdict(fit);
    trust.heading = phrase("The model's verdict: {}.", trust.heading);
    if (count_of(plan, Action::close) == plan.scenario.steps.size())
        trust.text +=
            " Closures start from each outlet's own sales, so they rest on the competition more than on the maps.";
    const std::string tests = joined({backtest_text(fit), neighbours_text(fit)}, " ");
    const std::string question = "Did earlier forecasts come true?";
    const Finding tested =
        tests.empty()
            ? Finding{Tone::caution, question,
                      "That is not known. A backtest needs several periods of sales, with openings in the later ones."}
            : Finding{backtest_missed(fit) ? Tone::bad : Tone::plain, question, tests};
    std::vector<Finding> findings{trust, tested, key_findings(fit)[0]};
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
            "What a neighbour gains from a closure follows its own sales and its distance, not the closed outlet's "
            "sales. So the model keeps nearly all of a small outlet's sales beside a large one, and little of a large "
            "one's. Check such cases by other means.");
    if (count_of(plan, Action::close) > 0 && diverts && !plan.stake.new_demand_share)
        items.push_back(
            "Closures pass on their sales as past ones did, even to far outlets. Where a step's lines are long, check "
            "that its customers would really go so far.");
    if (plan.money && count_of(plan, Action::rival) > 0)
        items.push_back(
            "The value includes what the rivals' new outlets take. Doing nothing is taken to mean that they do not "
            "open either.");
    return with_usual_caveats(std::move(items), plan.money.has_value());
}

}  // namespace

gpm::Labels with_usual_caveats(gpm::Labels items, bool has_money) {
    if (has_money)
        items.insert(items.end(),
                     {"The margin, the costs and the growth are taken as certain, and tax is not counted. "
                      "Try other values to see how much they matter.",
                      "Today's outlets are taken to go on selling as they do, but for their age. Real ones rise and "
                      "fall over the years, so a closure is less sure than its interval shows.",
                      "All the steps are taken at once, and rivals do not reply."});
    else
        items.insert(items.end(),
                     {"These are sales, not profit: rents, staff and the cost of each step are not counted.",
                      "The figures are for today's market, with the whole plan carried out. They foresee "
                      "neither its growth nor rivals' replies."});
    items.emplace_back(
        "The intervals take the form of the model as given. Real outcomes fall outside them more often than one time "
        "in twenty.");
    return items;
}

Finding plan_headline(const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario;
    const double change = scenario.own_change;
    gpm::Labels sentences{gpm::known(scenario.own_interval.low)
                              ? phrase("The 95% interval of the change is {}.", range_text(scenario.own_interval))
                              : why_no_interval(plan)};
    if (gpm::has(scenario.notes, gpm::Notice::taken_unknown)) {
        if (plan.is_unknown())
            return {Tone::caution, "The effect on your sales is unknown",
                    "The model has no competition, so it cannot say what others' outlets take from yours."};
        sentences.push_back("It leaves out what passes between outlets, which the model cannot tell.");
    }
    const bool either_way = scenario.own_interval.low < 0 && scenario.own_interval.high > 0;
    if (either_way) sentences.push_back("So it could go either way.");
    if (scenario.total_change == 0 && change == 0 && scenario.transfers.empty()) sentences.clear();
    if (count_of(plan, Action::open) > 0 && std::abs(scenario.own_median - change) > 0.1 * std::abs(change))
        sentences.push_back(phrase("The figure above is the average outcome, and half of the outcomes are under {}.",
                                   with_sign(scenario.own_median)));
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
            phrase(change < 0 ? "The plan loses {} in sales" : "The plan gains {} in sales", std::abs(change)),
            joined(sentences, " ")};
}

std::string plan_report(const ShownPlan& plan, const gpm::Labels& warnings) {
    Page page(title_of(plan), subtitle_of(plan));
    page.banner(plan.money ? money_headline(plan.business, *plan.money) : plan_headline(plan));
    std::vector<Finding> findings = trust_findings(plan);
    if (plan.money) findings.insert(findings.begin(), plan_headline(plan))->heading += '.';
    page.findings(findings);
    if (!plan.scenario.steps.empty()) {
        if (plan.money) add_years(page, plan.business, *plan.money, plan.model);
        add_steps(page, plan);
        add_owners(page, plan);
    }
    page.heading("What not to trust");
    page.list(caveats(plan, warnings));
    return page.html();
}

}  // namespace potential
