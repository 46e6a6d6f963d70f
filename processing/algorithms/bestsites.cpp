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
    declare.integer({"COUNT", "Number of new outlets", "How many to open together."}, gpm::PlanOptions().count, 1,
                    100'000);
    declare_objective(declare);
    declare_distances(declare);
    declare_exclusion(declare);
    declare.advanced().number({"MIN_GAIN", "Least gain per site",
                               "Stop at the first site that would gain less than this, whatever is maximised."},
                              {}, {-1e15, 1e15});
    declare_new_demand_share(declare);
    declare.feature_output({"OUTPUT", "Best sites", "Ranked, with each one's forecast when the whole plan is open."},
                           Declarations::points, Declarations::by_default);
    declare_plan_outputs(declare, "Sales taken from others",
                         "A line from each losing outlet to the site, with the volume that it loses.");
    declare_comparables(declare);
    declare.number_output("GAIN", "Gain of the whole plan");
    declare.number_output("GAIN_LOW", "Gain, low end of the 95% interval");
    declare.number_output("GAIN_HIGH", "Gain, high end of the 95% interval");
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
            "Give the trading area, or a layer of candidate sites. If the data hold competitors' outlets, give your "
            "own name in the owner field, so that only your own losses count against a site.\n\nThe gain is a site's "
            "sales less what your own outlets lose, and its low and high ends are a 95% interval. \"Beyond the data\" "
            "marks a site unlike any that has an outlet today.",
            "site selection,location,open,expansion,optimise,cannibalisation,white space",
            declare_bestsites,
            run_bestsites};
}

}  // namespace potential
