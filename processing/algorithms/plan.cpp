#include "algorithms/tools.h"
#include "output/styles.h"
#include "steps/plan_layer.h"
#include "steps/plan_request.h"
#include "steps/reasons.h"

namespace potential {
namespace {

void declare_plan(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_candidates(declare);
    declare_area(declare);
    declare_money(declare);
    declare_plan_rules(declare);
    declare_distances(declare);
    declare_exclusion(declare);
    declare_new_demand_share(declare);
    declare.feature_output(
        {"OUTPUT", "Plan",
         "A point for each opening, closure and move. The step that the plan would miss most comes first."},
        Declarations::points, Declarations::by_default);
    declare_plan_outputs(declare);
    declare_comparables(declare);
    declare_money_outputs(declare);
    declare_gain(declare);
}

ShownPlan show_best(const LoadedModel& loaded, const gpm::Market& market, const AskedPlan& asked,
                    const gpm::BestPlan& best) {
    ShownPlan plan = show_plan(loaded, market, best.business, asked.request.money);
    plan.worths = list_of(best.steps, &gpm::ChosenStep::worth);
    plan.is_ranked = true;
    gpm::Indices opened;
    gpm::Indices ranks;
    for (Index s = 0; s < best.steps.size(); ++s) {
        const gpm::ChosenStep& step = best.steps[s];
        if (step.site && !step.outlet) opened.push_back(*step.site), ranks.push_back(s + 1);
        if (step.site && step.outlet)
            plan.coordinates[plan.scenario().steps[s].row] = asked.candidates->places({*step.site}).coordinates[0];
    }
    if (!opened.empty())
        add_sites(plan, asked.request.candidates.rows(opened), asked.candidates->places(opened, ranks), true);
    return plan;
}

void write_steps(const ShownPlan& plan, const AskedPlan& asked, const gpm::BestPlan& best, Run& run) {
    const std::vector<gpm::Step>& steps = plan.scenario().steps;
    const gpm::Indices rows = list_of(steps, &gpm::Step::row);
    const Rows* candidates = asked.candidates ? asked.candidates->rows() : nullptr;
    gpm::Indices sources(steps.size(), Table::no_row);
    CarriedFields carried(steps.size());
    for (Index s = 0; s < steps.size(); ++s) {
        const gpm::ChosenStep& step = best.steps[s];
        if (step.site && candidates != nullptr)
            carried.carry(asked.opening, sources[s] = asked.candidates->source_rows()[*step.site], s);
        if (step.outlet) carried.carry(asked.closing, *step.outlet, s, step.site.has_value());
        if (step.site && !step.outlet)
            carried.carry_attributes(asked.request.candidates.rows({*step.site}), candidates, {s}, run);
    }
    Table table(picked(plan.coordinates, rows), plan.metric.crs());
    if (candidates != nullptr) table.fields_of(*candidates, sources);
    table.ranks()
        .labels("status", list_of(steps, [](const gpm::Step& step) { return status_of(step.action); }))
        .labels("outlet", picked(plan.ids, rows))
        .numbers("worth", plan.worths)
        .labels("owner", picked(plan.owners, rows))
        .integers("own", gpm::Values(steps.size(), 1))
        .numbers("before", picked(plan.scenario().before, rows))
        .numbers("after", picked(plan.scenario().after, rows))
        .numbers("gain", list_of(steps, &gpm::Step::own_change))
        .intervals("gain_lo", "gain_hi", list_of(steps, &gpm::Step::own_interval));
    if (plan.money) add_values(table, best.business.step_values);
    table.numbers("cond", list_of(steps, [&](const gpm::Step& step) {
                      return step.action == gpm::Action::open ? plan.scenario().after[step.row] : gpm::unknown;
                  }));
    add_reason_fields(table, report_reasons(plan, plan.metric.crs(), run));
    carried.add_to(table);
    if (!table.has("name") && (candidates == nullptr || candidates->find("name") < 0))
        table.labels("name", picked(plan.names, rows));
    table.write("OUTPUT", run, plan_style(steps.size()));
}

void describe_search(const gpm::Market& market, const AskedPlan& asked, const gpm::BestPlan& best, Run& run) {
    const gpm::PlanRequest& request = asked.request;
    if (asked.candidates) asked.candidates->describe_search(best.min_spacing, best.edge_buffer, best.dropped, run);
    run.say(best.is_exhaustive
                ? "The choices are few, so every plan was tried."
                : "The choices are too many to try every plan. No single change that was tried improves this one.");
    if (std::isfinite(request.budget))
        run.say("The plan spends {} of the budget of {}.", best.business.cost.once, request.budget);
    const auto opened =
        std::count_if(best.steps.begin(), best.steps.end(), [](const gpm::ChosenStep& step) { return !step.outlet; });
    if (!run.arguments.has("MAX_OPEN") && static_cast<Index>(opened) == request.openings.count)
        run.warn(
            "The plan stops at {} new outlets, since MAX_OPEN is unset. More may be worth opening, so set it higher to "
            "find out.",
            opened);
    const auto closed =
        std::count_if(best.steps.begin(), best.steps.end(), [](const gpm::ChosenStep& step) { return !step.site; });
    if (2 * closed > std::count(market.own().begin(), market.own().end(), true))
        run.warn(
            "The plan closes over half of your outlets. Check that the costs are in the unit of the sales, and that "
            "both are for a year.");
}

void run_plan(Run& run) {
    LoadedModel loaded(run, needs_sites(run) ? LoadedModel::with_new_outlet : LoadedModel::without_new_outlet);
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const AskedPlan asked(loaded, market, run);
    gpm::BestPlan best;
    try {
        best = gpm::best_plan(market, asked.request, run.progress);
    } catch (const gpm::RulesConflict& conflict) {
        asked.refuse(conflict, run);
    }
    describe_search(market, asked, best, run);
    ShownPlan plan = show_best(loaded, market, asked, best);
    explain(plan, market, run);
    report_plan(plan, loaded, loaded.metric().crs(), run);
    run.outputs.number("GAIN", plan.scenario().own_change);
    run.outputs.number("GAIN_LOW", plan.scenario().own_interval.low);
    run.outputs.number("GAIN_HIGH", plan.scenario().own_interval.high);
    write_money(best.business, run);
    write_steps(plan, asked, best, run);
}

}  // namespace

Tool plan_tool() {
    return {"plan",
            "Make a plan",
            Group::decide,
            "Finds what to open, close and move together, for the greatest value within a budget.",
            "Give your margin and costs, the candidate sites or the trading area, and any outlets that may close. A "
            "plan's value is what it adds to your profit over the years, less its one-off costs, in today's money. If "
            "nothing pays, the plan is empty.\n\nWhere costs differ from place to place, give the points the fields "
            "run_cost, open_cost and close_cost. To force a candidate to open, give it a field named must with the "
            "value 1.\n\nYou can edit the plan's layer, and set it against others in \"Compare plans\".",
            "plan,budget,npv,payback,business case,optimise,open,close,move,network",
            declare_plan,
            run_plan};
}

}  // namespace potential
