#include "algorithms/tools.h"
#include "report/comparison_report.h"
#include "report/wording.h"
#include "steps/plan_layer.h"

namespace potential {
namespace {

constexpr Index most_plans = 50;

void declare_compare(Declarations& declare) {
    declare.layers({"PLANS", "Plans",
                    "Choose a point layer for each plan, as \"Make a plan\" or \"Try openings and closures\" wrote it. "
                    "It needs the fields status and outlet. An empty layer stands for doing nothing."});
    declare_model_and_new_outlet(declare);
    declare_money(declare);
    declare_new_demand_share(declare);
    declare_basemap(declare);
    declare.feature_output(
        {"OUTPUT", "Plans compared", "A row for each plan, with its gain and the chance that it turns out best."},
        Declarations::table, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Comparison report", "A page to print or send, with the plans side by side."},
        Declarations::by_default);
}

/// What a scenario would warn of, for each plan.
void warn_of_doubts(const std::string& name, const gpm::Scenario& scenario, Run& run) {
    tell(scenario.notes, run);
    const auto doubtful = std::count_if(scenario.steps.begin(), scenario.steps.end(),
                                        [](const gpm::Step& step) { return step.beyond || step.at_edge; });
    if (doubtful > 0)
        run.warn("Some steps of \"{}\" lie beyond the data or at their edge: {}. Their forecasts may be far off.", name,
                 doubtful);
}

void run_compare(Run& run) {
    const std::vector<VectorInput>& inputs = run.layers.vectors("PLANS");
    if (inputs.size() > most_plans) fail("PLANS has {} layers, and the limit is {}.", inputs.size(), most_plans);
    LoadedModel loaded(run);
    const std::optional<gpm::Money> money = read_money(loaded.model(), run);
    std::vector<ReadPlan> read =
        list_of(inputs, [&](const VectorInput& input) { return read_plan(loaded, input, money.has_value(), run); });
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const auto [cases, p_best] = gpm::compare(market, list_of(read, &ReadPlan::costed), money, run.progress);
    ShownComparison compared{{}, list_of(inputs, &VectorInput::name), p_best};
    for (Index p = 0; p < cases.size(); ++p) {
        std::map<gpm::Action, NewPlaces>& places = read[p].places;
        add_places(compared.plans.emplace_back(show_plan(loaded, market, cases[p], money)), read[p].costed.proposal,
                   places[gpm::Action::move], places[gpm::Action::open], places[gpm::Action::rival]);
    }

    const Finding headline = comparison_headline(compared);
    run.say("{}. {}", headline.heading, headline.text);
    for (Index p = 0; p < cases.size(); ++p) warn_of_doubts(compared.names[p], cases[p].scenario, run);
    if (run.outputs.wants("OUTPUT_HTML_FILE")) {
        explain(compared.plans[compared.best()], market, run);
        run.outputs.write_text("OUTPUT_HTML_FILE", comparison_report(compared, run.warnings));
    }
    loaded.warn_if_unreliable();
    const std::vector<gpm::Scenario> scenarios = list_of(cases, &gpm::BusinessCase::scenario);
    Table table(cases.size());
    table.labels("plan", compared.names)
        .numbers("gain", list_of(scenarios, &gpm::Scenario::own_change))
        .intervals("gain_lo", "gain_hi", list_of(scenarios, &gpm::Scenario::own_interval));
    if (money) add_values(table, list_of(cases, &gpm::BusinessCase::value));
    table.numbers("p_best", p_best).write("OUTPUT", run);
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
