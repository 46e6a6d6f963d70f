#include "report/plan_sections.h"

#include <map>
#include <numeric>
#include <set>

#include "report/money_sections.h"
#include "report/plan_map.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Action;

/// More would not be read. The layers have them all.
constexpr Index most_sections = 30;
constexpr Index most_rows = 200;
constexpr Index most_neighbours = 5;
constexpr Index most_owners = 12;

std::string owner_text(const std::string& name, bool own) {
    return own ? phrase("{} (yours)", name) : name;
}

std::string verb(Action action) {
    return gpm::Labels{"Open", "Close", "Move", "A rival opens"}[static_cast<int>(action)];
}

std::string place_text(const ShownPlan& plan, const Coordinate& at) {
    if (!plan.metric.crs().is_valid() || plan.metric.crs().is_local) return phrase("x {}, y {}", at[0], at[1]);
    const auto [east, north] = plan.metric.in_crs({at}, {}, wgs84())[0];
    return phrase("{}° {}, {}° {}", fixed(std::abs(north), 5), north < 0 ? "S" : "N", fixed(std::abs(east), 5),
                  east < 0 ? "W" : "E");
}

std::string story_of(const ShownPlan& plan, const gpm::Step& step) {
    const gpm::Scenario& scenario = plan.scenario;
    const Index row = step.row;
    const gpm::Interval& change = scenario.change_intervals[row];
    const std::string place = place_text(plan, plan.coordinates[row]);
    if (step.action == Action::open || step.action == Action::rival) {
        return phrase("At {}. It should sell {} on average, and as likely under {} as over (95% interval {} to {}).",
                      place, scenario.after[row], step.median_change, change.low, change.high);
    }
    std::string text = step.action == Action::close
                           ? phrase("At {}. It sells {} today.", place, scenario.before[row])
                           : phrase(
                                 "By {}, to {}. It sells {} today, and should sell {} there. It keeps its record, so "
                                 "no ramp-up is assumed.",
                                 length_text(plan.metres_between(plan.origin(row), plan.coordinates[row])), place,
                                 scenario.before[row], scenario.after[row]);
    if (!gpm::known(plan.model.fit.outlets.volumes[row]))
        text += " Today's figure is a forecast, as the model has no sales for it.";
    if (step.action == Action::close && plan.ages[row] < gpm::default_age(plan.model.fit.outlets))
        text += " It opened recently, and may still be growing.";
    if (step.action == Action::close && plan.own[row] && step.own_change == 0 && scenario.before[row] > 0)
        text += " The model passes all of that to your other outlets. A real closure loses some.";
    return text;
}

std::string effect_of(const ShownPlan& plan, Index s) {
    const gpm::Step& step = plan.scenario.steps[s];
    std::array<double, 2> gains{};
    for (const gpm::Transfer& transfer : plan.scenario.transfers)
        gains.at(plan.own[transfer.outlet] ? 1 : 0) -= transfer.site == s ? transfer.volume : 0;
    // The list of transfers leaves out the smallest, and the step's own figure does not.
    if (step.action == Action::rival) gains[1] = step.own_change;
    std::string text = phrase(
        plan.stake.owner ? "Your other outlets: about {}. Others' outlets: about {}." : "The other outlets: about {}.",
        with_sign(two_digits(gains[1])), with_sign(two_digits(gains[0])));
    if (gpm::has(plan.scenario.notes, gpm::Notice::taken_unknown))
        text = "The effect on other outlets is unknown, and is left out.";
    return text + ' ' +
           phrase(gpm::known(step.own_interval.low) ? "In all, your sales change by {} (95% interval {})."
                                                    : "In all, your sales change by {}.",
                  with_sign(step.own_change), range_text(step.own_interval));
}

void add_ramp_table(Page& page, const ShownPlan& plan, Index row) {
    const gpm::Fit& fit = plan.model.fit;
    const double then = has_ages(fit) ? percent_of_old(fit, fit.estimate, plan.ages[row]) : 0;
    if (!(then > 0)) {
        page.paragraph("The model knows no ramp-up. A new outlet usually sells less at first.");
        return;
    }
    gpm::Labels header{"Years open"};
    gpm::Labels sales{"Sales"};
    const double oldest = std::accumulate(fit.outlets.ages.begin(), fit.outlets.ages.end(), 1.0,
                                          [](double a, double b) { return std::fmax(a, b); });
    for (const double age : std::set<double>{1, 2, 3, 5, plan.ages[row]}) {
        if (age > oldest && age != plan.ages[row]) continue;
        header.push_back(shown(age));
        sales.push_back(shown(plan.scenario.after[row] * percent_of_old(fit, fit.estimate, age) / then));
    }
    page.table(header, {sales});
}

void add_step(Page& page, const ShownPlan& plan, const PlanMap& map, Index s) {
    const gpm::Step& step = plan.scenario.steps[s];
    gpm::Indices neighbours;
    std::vector<gpm::Labels> rows;
    for (const gpm::Transfer& transfer : plan.scenario.transfers) {
        const Index other = transfer.outlet;
        const double before = plan.scenario.before[other];
        if (transfer.site != s || rows.size() == most_neighbours || std::abs(transfer.volume) < 0.0005 * before)
            continue;
        rows.push_back(
            {std::string(1, static_cast<char>('A' + rows.size())), plan.ids[other],
             owner_text(plan.owners[other], plan.stake.owner && plan.own[other]),
             length_text(plan.metres_between(plan.coordinates[other],
                                             transfer.volume < 0 ? plan.origin(step.row) : plan.coordinates[step.row])),
             with_sign(-transfer.volume), share_with_sign(-transfer.volume, before)});
        neighbours.push_back(other);
    }
    const std::string owner = plan.owners[step.row].empty() ? std::string() : " (" + plan.owners[step.row] + ')';
    page.card(phrase("{}. {}: {}{}", s + 1, verb(step.action), plan.ids[step.row], owner), map.detail(s, neighbours),
              [&] {
                  page.paragraph(story_of(plan, step) + ' ' + effect_of(plan, s));
                  if (plan.money && plan.business.costs[s].yearly != 0)
                      page.paragraph(
                          phrase("Your running costs change by {} a year.", with_sign(plan.business.costs[s].yearly)));
                  if (step.action == Action::open || step.action == Action::rival) add_ramp_table(page, plan, step.row);
                  if (!rows.empty())
                      page.table({"", "Outlet", "Owner", plan.model.provenance.streets ? "Straight line" : "Distance",
                                  "Change", "In %"},
                                 rows, 3);
              });
}

void add_summary(Page& page, const ShownPlan& plan) {
    const gpm::Scenario& scenario = plan.scenario;
    std::vector<gpm::Labels> rows;
    for (Index s = 0; s < std::min(scenario.steps.size(), most_rows); ++s) {
        const gpm::Step& step = scenario.steps[s];
        rows.push_back({shown(s + 1), verb(step.action), plan.ids[step.row], shown(scenario.before[step.row]),
                        shown(scenario.after[step.row]), with_sign(step.own_change), range_text(step.own_interval)});
    }
    rows.push_back(
        {"", "The whole plan", "", "", "", with_sign(scenario.own_change), range_text(scenario.own_interval)});
    page.table({"", "Step", "Outlet", "Sells today", "After", "Change in all your sales", "95% interval"}, rows, 3);
}

void add_step_values(Page& page, const ShownPlan& plan) {
    const gpm::BusinessCase& business = plan.business;
    std::vector<gpm::Labels> rows;
    const auto add = [&](gpm::Labels row, const gpm::Cost& cost, const gpm::Value& value) {
        row.insert(row.end(), {shown(cost.once), with_sign(value.npv), range_text(value.interval),
                               chance_text(value.p_pays), payback_text(value.payback)});
        rows.push_back(std::move(row));
    };
    for (Index s = 0; s < std::min(business.costs.size(), most_rows); ++s) {
        const gpm::Step& step = plan.scenario.steps[s];
        add({shown(s + 1), verb(step.action), plan.ids[step.row]}, business.costs[s], business.step_values[s]);
        if (!plan.worths.empty()) rows.back().push_back(with_sign(plan.worths[s]));
    }
    add({"", "All", ""}, business.cost, business.value);
    gpm::Labels header{
        "", "Step", "Outlet", "One-off cost", "Value", "95% interval", "Chance that it pays", "Payback, years"};
    if (!plan.worths.empty()) {
        header.emplace_back("Worth to the plan");
        page.paragraph(
            "The steps' values add up to the plan's. A step's worth is what the plan would lose without it, which also "
            "counts what it does to the other steps.");
    }
    rows.back().resize(header.size());
    page.table(header, rows, 3);
}

}  // namespace

void add_steps(Page& page, const ShownPlan& plan) {
    const Index steps = plan.scenario.steps.size();
    const PlanMap map(plan);
    gpm::Indices all(steps);
    std::iota(all.begin(), all.end(), Index{0});
    page.figure(map.overview(all),
                "North is up. Lines show each step's five largest transfers, and thicker ones carry more sales.");
    if (const gpm::Indices crowded = map.crowded_steps(); !crowded.empty())
        page.figure(map.overview(crowded), "A closer look at where most of the steps are.");
    page.heading("The steps");
    if (plan.money) add_step_values(page, plan);
    add_summary(page, plan);
    for (Index s = 0; s < std::min(steps, most_sections); ++s) add_step(page, plan, map, s);
    if (steps > most_sections)
        page.paragraph(phrase("The other {} steps are in the plan's layer.", steps - most_sections));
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
                 total.before + plan.scenario.before[row],
                 total.change + plan.scenario.after[row] - plan.scenario.before[row]};
    }
    std::vector<Total> totals;
    totals.reserve(by_owner.size());
    for (const auto& entry : by_owner) totals.push_back(entry.second);
    std::stable_sort(totals.begin(), totals.end(), [](const Total& a, const Total& b) {
        return std::pair(a.own, std::abs(a.change)) > std::pair(b.own, std::abs(b.change));
    });
    for (; totals.size() > most_owners; totals.pop_back()) {
        Total& rest = totals[totals.size() - 2];
        rest = {"The remaining owners", false, rest.outlets + totals.back().outlets, rest.before + totals.back().before,
                rest.change + totals.back().change};
    }
    std::vector<gpm::Labels> rows;
    rows.reserve(totals.size());
    for (const Total& total : totals) {
        rows.push_back({owner_text(total.name, total.own), shown(total.outlets), shown(total.before),
                        with_sign(total.change), share_with_sign(total.change, total.before)});
    }
    page.heading("Winners and losers");
    page.table({"Owner", "Outlets today", "Sales today", "Change", "In %"}, rows);
}

}  // namespace potential
