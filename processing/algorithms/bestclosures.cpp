#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/wording.h"
#include "steps/matching.h"
#include "steps/planning.h"

namespace potential {
namespace {

void declare_bestclosures(Declarations& declare) {
    declare_model(declare);
    declare_rasters_to_show(declare);
    declare_owner(declare);
    declare.integer({"COUNT", "Number of outlets to close",
                     "They are chosen together, since closing one outlet changes what its neighbours sell."},
                    gpm::ClosureOptions().count, 1, gpm::max_closures);
    declare.features(
        {"MASK", "Area to close in",
         "Only outlets inside these polygons may close. Those outside stay open, and can still gain customers."},
        Declarations::polygons, Declarations::optional);
    declare.features({"CANDIDATES", "Outlets that may close",
                      "Points of those of your outlets that may close, such as those whose lease ends. If you leave it "
                      "empty, any of yours may."},
                     Declarations::points, Declarations::optional);
    declare.advanced().number({"MAX_LOSS", "Most sales to lose",
                               "Fewer outlets are closed if together they would lose you more sales than this."},
                              {}, {0, 1e15});
    declare_new_demand_share(declare);
    declare.feature_output(
        {"OUTPUT", "Outlets to close",
         "The chosen outlets in rank order, with the sales that each one loses you once all of them are closed."},
        Declarations::points, Declarations::by_default);
    declare_plan_outputs(declare);
    declare.number_output("LOSS", "Sales that the whole plan loses");
    declare.number_output("LOSS_LOW", "Loss, low end of the 95% interval");
    declare.number_output("LOSS_HIGH", "Loss, high end of the 95% interval");
    declare_retained_share(declare);
}

gpm::Indices closable_outlets(const LoadedModel& loaded, const gpm::Market& market, Run& run) {
    const gpm::Outlets& outlets = loaded.fit().outlets;
    std::optional<Rows> rows;
    if (const VectorInput* points = run.layers.vector("CANDIDATES")) rows.emplace(*points, run);
    gpm::Indices chosen = own_outlets(loaded, market, rows ? &*rows : nullptr, run);
    if (const VectorInput* mask = run.layers.vector("MASK")) {
        const Region region(Rows(*mask, run).polygons(loaded.metric(), loaded.metric().crs()));
        const std::vector<std::uint8_t> inside = region.contains(outlets.coordinates);
        std::erase_if(chosen, [&](Index i) { return inside[i] == 0; });
    }
    if (chosen.empty()) fail("None of your outlets may close: check the owner, the area (MASK) and the candidates.");
    run.say("{} of your outlets may close.", chosen.size());
    return chosen;
}

void write_closures(const ShownPlan& plan, Run& run) {
    Coordinates points;
    gpm::Labels ids;
    gpm::Labels owners;
    gpm::Values before;
    gpm::Values retained;
    gpm::Values losses;
    std::vector<gpm::Interval> intervals;
    const bool transfers = !gpm::has(plan.scenario().notes, gpm::Notice::taken_unknown);
    for (const gpm::Step& step : plan.scenario().steps) {
        points.push_back(plan.coordinates[step.row]);
        ids.push_back(plan.ids[step.row]);
        owners.push_back(plan.owners[step.row]);
        before.push_back(plan.scenario().before[step.row]);
        retained.push_back(transfers ? before.back() + step.own_change : gpm::unknown);
        losses.push_back(-step.own_change);
        intervals.push_back({-step.own_interval.high, -step.own_interval.low});
    }
    Table table(points, plan.metric.crs());
    table.ranks().labels("outlet", ids).numbers("before", before).numbers("retained", retained).numbers("loss", losses);
    table.intervals("loss_lo", "loss_hi", intervals)
        .labels("owner", owners)
        .labels("name", picked(plan.names, plan.rows_of(gpm::Action::close)))
        .write("OUTPUT", run, ranked_style(ids.size(), true));
}

void run_bestclosures(Run& run) {
    const gpm::ClosureOptions options{*run.arguments.count("COUNT"), run.arguments.number("MAX_LOSS")};
    const LoadedModel loaded(run, LoadedModel::without_new_outlet);
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    ShownPlan plan = show_plan(
        loaded, market, {gpm::best_closures(market, closable_outlets(loaded, market, run), options, run.progress)});

    plan.is_ranked = true;
    explain(plan, market, run);
    report_plan(plan, loaded, loaded.metric().crs(), run);
    run.outputs.number("LOSS", -plan.scenario().own_change);
    run.outputs.number("LOSS_LOW", -plan.scenario().own_interval.high);
    run.outputs.number("LOSS_HIGH", -plan.scenario().own_interval.low);
    run.outputs.number("RETAINED_SHARE", plan.scenario().retained_share);
    write_closures(plan, run);
}

}  // namespace

Tool bestclosures_tool() {
    return {"bestclosures",
            "Find the outlets to close",
            Group::decide,
            "Finds which of your outlets you could close with the least loss of sales.",
            "An outlet is cheap to close if it sells little, or if your other outlets would keep its customers. If it "
            "sells 100 and your others would keep 60 of that, your loss is 40.\n\nRents and staff are not counted "
            "here. To weigh each loss against what closing saves, use \"Make a plan\". After a merger, name the other "
            "owners under the advanced parameters.",
            "close,closure,consolidate,merger,rationalise,overlap,network",
            declare_bestclosures,
            run_bestclosures};
}

}  // namespace potential
