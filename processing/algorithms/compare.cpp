#include "algorithms/tools.h"
#include "report/comparison_report.h"
#include "report/wording.h"
#include "steps/plan_layer.h"

namespace potential {
namespace {

constexpr Index most_plans = 50;

void declare_compare(Declarations& declare) {
    declare.layers({"PLANS", "Plans",
                    "Point layers with the fields status and outlet, as \"Make a plan\" and \"Try openings and "
                    "closures\" write them. An empty one stands for doing nothing."});
    declare_model_and_new_outlet(declare);
    declare_money(declare);
    declare_new_demand_share(declare);
    declare.feature_output({"OUTPUT", "Plans compared", "A row for each plan, with the chance that it is the best."},
                           Declarations::table, Declarations::by_default);
    declare.report_output({"OUTPUT_HTML_FILE", "Comparison report", "One page with the plans side by side."},
                          Declarations::by_default);
}

std::string contents_of(const ReadPlan& plan) {
    const gpm::Proposal& proposal = plan.costed.proposal;
    gpm::Labels parts;
    auto next = plan.names.begin();
    for (const auto& [verb, count] : {std::pair{"Move", proposal.moves.outlets.size()},
                                      {"Close", proposal.close.size()},
                                      {"Open", proposal.open.size()},
                                      {"Rivals open", proposal.rivals.size()}}) {
        const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(count));
        if (count > 0) parts.push_back(phrase("{} {}: {}.", verb, count, listed({first, next}, 20)));
    }
    return parts.empty() ? "Do nothing." : joined(parts, " ");
}

/// What a scenario would warn of, for each plan.
void warn_of_doubts(const std::string& name, const gpm::Scenario& scenario, Run& run) {
    tell(scenario.notes, run);
    const auto doubtful = std::count_if(scenario.steps.begin(), scenario.steps.end(),
                                        [](const gpm::Step& step) { return step.beyond || step.at_edge; });
    if (doubtful > 0)
        run.warn("Steps of \"{}\" that lie beyond the data or at their edge: {}. Their forecasts may be far off.", name,
                 doubtful);
}

void run_compare(Run& run) {
    const std::vector<VectorInput>& inputs = run.layers.vectors("PLANS");
    if (inputs.size() > most_plans) fail("PLANS has {} layers, and the limit is {}.", inputs.size(), most_plans);
    LoadedModel loaded(run);
    ShownComparison shown_plans{loaded.model(), read_money(loaded.model(), run)};
    std::vector<gpm::CostedProposal> plans;
    for (const VectorInput& input : inputs) {
        const ReadPlan plan = read_plan(loaded, input, shown_plans.money.has_value(), run);
        plans.push_back(plan.costed);
        shown_plans.names.push_back(input.name);
        shown_plans.contents.push_back(contents_of(plan));
    }
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    shown_plans.result = gpm::compare(market, plans, shown_plans.money, run.progress);

    const std::vector<gpm::BusinessCase>& cases = shown_plans.result.cases;
    const Finding headline = comparison_headline(shown_plans);
    run.say("{}. {}", headline.heading, headline.text);
    for (Index p = 0; p < cases.size(); ++p) warn_of_doubts(shown_plans.names[p], cases[p].scenario, run);
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", comparison_report(shown_plans, run.warnings));
    loaded.remind();
    const std::vector<gpm::Scenario> scenarios = list_of(cases, &gpm::BusinessCase::scenario);
    Table table(cases.size());
    table.labels("plan", shown_plans.names)
        .numbers("gain", list_of(scenarios, &gpm::Scenario::own_change))
        .intervals("gain_lo", "gain_hi", list_of(scenarios, &gpm::Scenario::own_interval));
    if (shown_plans.money) add_values(table, list_of(cases, &gpm::BusinessCase::value));
    table.numbers("p_best", shown_plans.result.p_best).write("OUTPUT", run);
}

}  // namespace

Tool compare_tool() {
    return {"compare",
            "Compare plans",
            Group::decide,
            "Values several plans side by side, and gives the chance that each is the best.",
            "A plan is a layer that you can edit. Delete a row to drop a step, drag a point to try another place, or "
            "add a point and set its status to opened. For closed and moved, the outlet field holds the outlet's "
            "id.\n\nGive the same owner, margin and costs as when the plans were made. Without a margin, the best plan "
            "is the one that gains most in sales.",
            "compare,plans,options,business case,npv,best",
            declare_compare,
            run_compare};
}

}  // namespace potential
