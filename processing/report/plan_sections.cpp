#include "report/plan_sections.h"

#include <map>
#include <numeric>

#include "report/money_sections.h"
#include "report/reason_sections.h"
#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

constexpr Index most_neighbours = 5;
constexpr Index most_owners = 12;

std::string owner_text(const std::string& name, bool own) {
    return own ? phrase("{} (yours)", name) : name;
}

std::string verb(Action action) {
    return gpm::Labels{"Open", "Close", "Move", "A rival opens"}[static_cast<int>(action)];
}

/// What each step changes in the user's sales, rounded once for the whole page.
struct StepFigures {
    Amounts amounts;
    gpm::Values itself;  // At its own outlet, if that is the user's.
    gpm::Values others;

    explicit StepFigures(const ShownPlan& plan) : amounts(plan.sales_amounts()) {
        const gpm::Scenario& scenario = plan.scenario();
        gpm::Values parts;
        for (const gpm::Step& step : scenario.steps) {
            const double change = plan.own[step.row] ? scenario.after[step.row] - scenario.before[step.row] : 0;
            parts.insert(parts.end(), {change, step.own_change - change});
        }
        parts = amounts.adding_up(parts, scenario.own_change);
        for (Index k = 0; k < parts.size(); ++k) (k % 2 == 0 ? itself : others).push_back(parts[k]);
    }
};

std::string story_of(const ShownPlan& plan, const StepFigures& figures, Index s) {
    const gpm::Scenario& scenario = plan.scenario();
    const gpm::Step& step = scenario.steps[s];
    const Amounts& amounts = figures.amounts;
    const Index row = step.row;
    if (step.action == Action::open || step.action == Action::rival)
        return phrase("At {}. {}", plan.place_text(row),
                      forecast_text(amounts, plan.own[row] ? figures.itself[s] : scenario.after[row],
                                    step.median_change, scenario.change_intervals[row]));
    std::string text =
        step.action == Action::close
            ? phrase("At {}. It sells {} today.", plan.place_text(row), amounts.exact(scenario.before[row]))
            : phrase(
                  "It moves by {}, to {}. It sells {} today, which should change by {}. It is already established, so "
                  "it does not start slowly as a new outlet would. The outlets that gain are near its old place, and "
                  "their distances are measured from there.",
                  length_text(plan.metres_between(plan.origin(row), plan.coordinates[row])), plan.place_text(row),
                  amounts.exact(scenario.before[row]),
                  amounts.change(plan.own[row] ? figures.itself[s] : scenario.after[row] - scenario.before[row]));
    if (!gpm::known(plan.model.fit.outlets.volumes[row]))
        text += " Today's figure is a forecast, as the model has no sales for it.";
    if (step.action == Action::close && plan.is_young(row)) text += " It opened recently, and may still be growing.";
    if (step.action == Action::close && plan.own[row] && step.own_change == 0 && scenario.before[row] > 0)
        text += " The model passes all of that to your other outlets. A real closure loses some.";
    return text;
}

std::string effect_of(const ShownPlan& plan, const StepFigures& figures, Index s) {
    const gpm::Step& step = plan.scenario().steps[s];
    const Amounts& amounts = figures.amounts;
    const std::string total = amounts.change(figures.itself[s] + figures.others[s]);
    const std::string interval =
        gpm::known(step.own_interval.low) ? phrase(" (95% interval {})", amounts.range(step.own_interval)) : "";
    if (gpm::has(plan.scenario().notes, gpm::Notice::taken_unknown))
        return phrase("The effect on other outlets is unknown. Without it, your sales change by {}{}.", total,
                      interval);
    if (!plan.own[step.row]) return phrase("Your sales change by {}{}.", total, interval);
    return phrase("Your other outlets change by {}, so in all your sales change by {}{}.",
                  amounts.part(step.own_change - (plan.scenario().after[step.row] - plan.scenario().before[step.row]),
                               figures.others[s], true),
                  total, interval);
}

std::string ramp_text(const ShownPlan& plan, const Amounts& amounts, Index row) {
    const gpm::Fit& fit = plan.model.fit;
    const double then = has_ages(fit) ? percent_of_old(fit, fit.estimate, plan.ages[row]) : 0;
    if (!(then > 0) || !(plan.ages[row] > 1)) return {};
    return phrase("That is once it is {} years old; at one year, the average is {}.", plan.ages[row],
                  amounts.text(plan.scenario().after[row] * percent_of_old(fit, fit.estimate, 1) / then));
}

void add_step_card(Page& page, const ShownPlan& plan, const StepFigures& figures, const SiteMap& map, Index s) {
    const gpm::Scenario& scenario = plan.scenario();
    const gpm::Step& step = scenario.steps[s];
    const Amounts& amounts = figures.amounts;
    gpm::Indices neighbours;
    std::vector<gpm::Labels> rows;
    for (const gpm::Transfer& transfer : scenario.transfers) {
        const Index other = transfer.outlet;
        const double before = scenario.before[other];
        if (transfer.site != s || rows.size() == most_neighbours || std::abs(transfer.volume) < 0.0005 * before)
            continue;
        rows.push_back(
            {letter(rows.size()), plan.names[other],
             owner_text(plan.owners[other], plan.stake.owner && plan.own[other]),
             length_text(plan.metres_between(plan.coordinates[other],
                                             transfer.volume < 0 ? plan.origin(step.row) : plan.coordinates[step.row])),
             with_sign(two_digits(-transfer.volume)), share_with_sign(-transfer.volume, before)});
        neighbours.push_back(other);
    }
    const bool arrives = step.action == Action::open || step.action == Action::rival;
    const std::string owner =
        plan.own[step.row] || plan.owners[step.row].empty() ? "" : " (" + plan.owners[step.row] + ')';
    page.card(phrase("{}. {}: {}{}", s + 1, verb(step.action), plan.names[step.row], owner), [&] {
        page.beside(map.detail(s, neighbours), [&] {
            const double yearly = plan.money ? plan.business.costs[s].yearly : 0;
            page.paragraph(joined({story_of(plan, figures, s), arrives ? ramp_text(plan, amounts, step.row) : "",
                                   effect_of(plan, figures, s),
                                   yearly == 0 ? ""
                                               : phrase("Your running costs {} by {} a year.",
                                                        yearly > 0 ? "rise" : "fall", amounts.exact(std::abs(yearly)))},
                                  " "));
            if (!rows.empty())
                page.table({"", "Changes most", "Owner", plan.model.provenance.streets ? "Straight line" : "Distance",
                            amounts.heading("Change"), "In %"},
                           rows, 3);
        });
        const gpm::Reasons& why = plan.explanations[s].reasons;
        if (step.action == Action::open)
            return add_reasons(page, plan, plan.explanations[s], amounts, figures.itself[s], "This site");
        const double expected = why.base + why.outlet + why.demand + why.local + why.rivals;
        add_reasons(page, plan, plan.explanations[s],
                    plan.rows_of(Action::open).empty()
                        ? Amounts(plan.unit(), {why.base, expected}, {{0, why.base}, {0, expected}})
                        : amounts,
                    expected, "Its place should give");
    });
}

void add_step_sales(Page& page, const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario();
    const StepFigures figures(plan);
    const Amounts& amounts = figures.amounts;
    std::vector<gpm::Labels> rows;
    const auto add = [&](gpm::Labels row, double itself, double others, const gpm::Interval& interval) {
        row.insert(row.end(), {amounts.signed_cell(itself), amounts.signed_cell(others),
                               amounts.signed_cell(itself + others), amounts.range_cell(interval)});
        rows.push_back(std::move(row));
    };
    for (Index s = 0; s < std::min(scenario.steps.size(), most_rows); ++s) {
        const gpm::Step& step = scenario.steps[s];
        add({shown(s + 1), verb(step.action), plan.names[step.row]}, figures.itself[s], figures.others[s],
            step.own_interval);
    }
    const auto total = [](const gpm::Values& parts) { return std::accumulate(parts.begin(), parts.end(), 0.0); };
    add({"", "", "The whole plan"}, total(figures.itself), total(figures.others), scenario.own_interval);
    page.table({"", "Step", "Outlet", amounts.heading("Your sales there"), amounts.heading("At your other outlets"),
                amounts.heading("In all"), amounts.heading("95% interval")},
               rows, 3);
}

void add_step_values(Page& page, const ShownPlan& plan) {
    const gpm::BusinessCase& business = plan.business;
    const Amounts amounts = plan.value_amounts();
    const gpm::Values values = amounts.adding_up(list_of(business.step_values, &gpm::Value::npv), business.value.npv);
    std::vector<gpm::Labels> rows;
    const auto add = [&](gpm::Labels row, const gpm::Cost& cost, double npv, const gpm::Value& value) {
        row.insert(row.end(), {shown(cost.once), amounts.signed_cell(npv), amounts.range_cell(value.interval),
                               chance_text(value.p_pays), payback_text(value.payback)});
        rows.push_back(std::move(row));
    };
    for (Index s = 0; s < std::min(business.costs.size(), most_rows); ++s) {
        const gpm::Step& step = plan.scenario().steps[s];
        add({shown(s + 1), verb(step.action), plan.names[step.row]}, business.costs[s], values[s],
            business.step_values[s]);
        if (step.action == Action::rival) std::fill(rows.back().end() - 2, rows.back().end(), "");
        if (!plan.worths.empty()) rows.back().push_back(amounts.signed_cell(plan.worths[s]));
    }
    add({"", "", "The whole plan"}, business.cost, business.value.npv, business.value);
    gpm::Labels header{"",
                       "Step",
                       "Outlet",
                       amounts.heading("One-off cost"),
                       amounts.heading("Value"),
                       amounts.heading("95% interval"),
                       "Chance that it pays",
                       "Payback, years"};
    if (!plan.worths.empty()) header.push_back(amounts.heading("Worth to the plan"));
    rows.back().resize(header.size());
    page.table(header, rows, 3);
}

}  // namespace

SiteMap map_of(const ShownPlan& plan) {
    return {plan,
            list_of(plan.scenario().steps,
                    [](const gpm::Step& step) {
                        return Mark{step.action, step.row};
                    }),
            plan.scenario().transfers};
}

void add_step_tables(Page& page, const ShownPlan& plan) {
    page.heading("The steps");
    if (const std::string why = ranking_text(plan); !why.empty()) page.paragraph(why);
    if (plan.money) add_step_values(page, plan);
    add_step_sales(page, plan);
    if (const Index steps = plan.scenario().steps.size(); steps > most_rows)
        page.note(phrase("The totals include {} more steps, which are in the plan's layer.", steps - most_rows));
}

void add_step_cards(Page& page, const ShownPlan& plan, const SiteMap& map) {
    const Index steps = plan.scenario().steps.size();
    const StepFigures figures(plan);
    page.heading("Step by step");
    if (!plan.rows_of(Action::open).empty() || !plan.rows_of(Action::close).empty()) introduce_reasons(page);
    for (Index s = 0; s < std::min(steps, most_cards); ++s) add_step_card(page, plan, figures, map, s);
    if (steps > most_cards) page.paragraph(phrase("The other {} steps are in the plan's layer.", steps - most_cards));
}

void add_owners(Page& page, const ShownPlan& plan) {
    struct Total {
        std::string name;
        bool own = false;
        Index outlets = 0;
        double before = 0;
        double change = 0;
    };
    std::map<std::pair<bool, std::string>, Total> by_owner;
    for (Index row = 0; row < plan.owners.size(); ++row) {
        const bool own = plan.own[row];
        Total& total = by_owner[{own, plan.owners[row]}];
        const std::string unnamed = own && plan.model.fit.outlets.owners.empty() ? "All outlets" : "No owner named";
        total = {plan.owners[row].empty() ? unnamed : plan.owners[row], own && plan.stake.owner,
                 total.outlets + (row < plan.model.fit.outlets.size() ? 1 : 0),
                 total.before + plan.scenario().before[row],
                 total.change + plan.scenario().after[row] - plan.scenario().before[row]};
    }
    std::vector<Total> totals;
    totals.reserve(by_owner.size());
    for (const auto& entry : by_owner) totals.push_back(entry.second);
    std::stable_sort(totals.begin(), totals.end(), [](const Total& a, const Total& b) {
        return std::pair(a.own, std::abs(a.change)) > std::pair(b.own, std::abs(b.change));
    });
    const Amounts amounts = plan.sales_amounts();
    const auto is_untouched = [&](const Total& total) { return !total.own && amounts.rounded(total.change) == 0; };
    for (; totals.size() > most_owners || (totals.size() > 2 && is_untouched(totals[totals.size() - 2]));
         totals.pop_back()) {
        Total& rest = totals[totals.size() - 2];
        rest = {"The remaining owners", false, rest.outlets + totals.back().outlets, rest.before + totals.back().before,
                rest.change + totals.back().change};
    }
    // The user's own come first, and add up to the plan's figure.
    gpm::Values changes = list_of(totals, &Total::change);
    const auto own = plan.stake.owner ? std::ranges::count(totals, true, &Total::own) : std::ssize(totals);
    std::ranges::copy(amounts.adding_up({changes.begin(), changes.begin() + own}, plan.scenario().own_change),
                      changes.begin());
    std::vector<gpm::Labels> rows;
    rows.reserve(totals.size());
    for (const Total& total : totals) {
        rows.push_back({owner_text(total.name, total.own), shown(total.outlets), shown(total.before),
                        amounts.signed_cell(changes[rows.size()]), share_with_sign(total.change, total.before)});
    }
    page.heading("Winners and losers");
    page.table({"Owner", "Outlets today", amounts.heading("Sales today"), amounts.heading("Change"), "In %"}, rows);
}

}  // namespace potential
