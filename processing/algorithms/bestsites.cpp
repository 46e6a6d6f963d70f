#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/wording.h"
#include "steps/candidates.h"
#include "steps/planning.h"
#include "steps/reasons.h"

namespace potential {
namespace {

void declare_bestsites(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare_candidates(declare);
    declare.integer({"COUNT", "Number of new outlets",
                     "They are chosen together, so that they do not take each other's customers."},
                    gpm::PlanOptions().count, 1, 100'000);
    declare_objective(declare);
    declare_distances(declare);
    declare_exclusion(declare);
    declare.advanced().number({"MIN_GAIN", "Least gain per site",
                               "The search stops at the first site that would gain you less sales than this. That "
                               "holds even if you maximise the new outlets' own sales."},
                              {}, {-1e15, 1e15});
    declare_new_demand_share(declare);
    declare.feature_output(
        {"OUTPUT", "Best sites",
         "The chosen sites in rank order, with what each would sell and gain once all of them are open."},
        Declarations::points, Declarations::by_default);
    declare_plan_outputs(declare);
    declare_comparables(declare);
    declare_gain(declare);
    declare.number_output("NEW_DEMAND_SHARE", "Share of the plan's sales that is new demand");
}

void run_bestsites(Run& run) {
    const Arguments& given = run.arguments;
    gpm::PlanOptions options = read_distances(run);
    options.count = *given.count("COUNT");
    options.objective = *given.choice<gpm::Objective>("OBJECTIVE");
    options.min_gain = given.number("MIN_GAIN");
    LoadedModel loaded(run);
    const Candidates candidates(loaded, run.layers.vector("CANDIDATES"), run.layers.vector("EXCLUDE"), run);
    options.edge = candidates.unseen_edge();
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const gpm::Plan plan = gpm::best_sites(market, candidates.sites(), options, run.progress);

    candidates.describe_search(plan.min_spacing, plan.edge_buffer, plan.dropped, run);
    ShownPlan shown_plan = show_plan(loaded, market, {gpm::as_scenario(market, plan)});
    shown_plan.is_ranked = true;
    shown_plan.is_by_sales =
        options.objective == gpm::Objective::sales || gpm::has(plan.forecasts.notes, gpm::Notice::ranked_by_sales);
    add_sites(shown_plan, plan.entrants, candidates.places(plan.sites), true);
    explain(shown_plan, market, run);
    report_plan(shown_plan, loaded, candidates.crs(), run);
    run.outputs.number("GAIN", plan.gain);
    run.outputs.number("GAIN_LOW", plan.gain_interval.low);
    run.outputs.number("GAIN_HIGH", plan.gain_interval.high);
    run.outputs.number("NEW_DEMAND_SHARE", plan.new_demand_share);
    Table table = candidates.table(plan.sites);
    add_forecasts(table.ranks(), plan.forecasts);
    add_reason_fields(table, report_reasons(shown_plan, candidates.crs(), run));
    table.write("OUTPUT", run, ranked_style(plan.sites.size()));
}

}  // namespace

Tool bestsites_tool() {
    return {"bestsites",
            "Find the best sites",
            Group::decide,
            "Finds where to open several new outlets together, and what they would take from whom.",
            "Give the model file, and either the trading area or a layer of candidate sites. If the data hold "
            "competitors' outlets, give your own name too, so that only your own losses count against a site.\n\nA "
            "site's gain is its sales less what your other outlets lose: if it sells 100 and they lose 30, you gain "
            "70. The real gain should lie between the low and high ends 19 times in 20. \"Beyond the data\" marks a "
            "site that is unlike any with an outlet today, so its forecast is less sure.",
            "site selection,location,open,expansion,optimise,cannibalisation,white space",
            declare_bestsites,
            run_bestsites};
}

}  // namespace potential
