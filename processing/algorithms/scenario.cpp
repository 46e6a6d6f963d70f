#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/wording.h"
#include "steps/matching.h"
#include "steps/plan_layer.h"

namespace potential {
namespace {

void declare_scenario(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_open_and_close(declare);
    declare.features({"MOVE", "Outlets to move",
                      "Put a point at each new place. To say which outlet moves there, give the point that outlet's "
                      "id, in a field named like the model's id field."},
                     Declarations::points, Declarations::optional);
    declare.features({"RIVALS_OPEN", "Rivals' new outlets",
                      "A point for each outlet that a competitor may open. To say whose it is and of what kind, add "
                      "fields named like the model's owner field and attributes."},
                     Declarations::points, Declarations::optional);
    declare_new_demand_share(declare);
    declare.feature_output({"OUTPUT", "Outlets before and after",
                            "Every outlet, with the change in its sales and the 95% interval of that change."},
                           Declarations::points, Declarations::by_default);
    declare_plan_outputs(declare);
    declare.number_output("TOTAL_CHANGE", "Change in all outlets' sales");
    declare.number_output("OWN_CHANGE", "Change in your own sales");
    declare.number_output("OWN_CHANGE_LOW", "Change in your own sales, low end of the 95% interval");
    declare.number_output("OWN_CHANGE_HIGH", "Change in your own sales, high end of the 95% interval");
    declare.number_output(
        "NEW_DEMAND_SHARE",
        "Share of the new outlets' sales that is new demand, or if none opens, of the closed ones' that is lost");
    declare_retained_share(declare);
    declare.all_advanced([&] { declare_money(declare); });
    declare_money_outputs(declare);
}

void write_outlets(const ShownPlan& plan, const CarriedFields& carried, Run& run) {
    const gpm::Scenario& result = plan.scenario();
    gpm::Labels status(result.before.size(), "kept");
    for (const gpm::Step& step : result.steps) status[step.row] = status_of(step.action);
    gpm::Values change(status.size());
    std::transform(result.after.begin(), result.after.end(), result.before.begin(), change.begin(), std::minus());
    Table table(plan.coordinates, plan.metric.crs());
    table.labels("outlet", plan.ids).labels("owner", plan.owners).labels("status", status);
    table.numbers("before", result.before).numbers("after", result.after).numbers("change", change);
    table.intervals("change_lo", "change_hi", result.change_intervals)
        .integers("own", {plan.own.begin(), plan.own.end()});
    if (plan.money) {
        std::vector<gpm::Value> values(status.size());
        for (Index s = 0; s < result.steps.size(); ++s) values[result.steps[s].row] = plan.business.step_values[s];
        add_values(table, values);
    }
    carried.add_to(table);
    if (!table.has("name")) table.labels("name", plan.names);
    table.write("OUTPUT", run, scenario_style());
}

void run_scenario(Run& run) {
    const auto rows_of = [&](const char* id) {
        const VectorInput* input = run.layers.vector(id);
        return input == nullptr ? nullptr : std::make_unique<Rows>(*input, run);
    };
    const auto to_open = rows_of("OPEN");
    const auto to_close = rows_of("CLOSE");
    const auto to_move = rows_of("MOVE");
    const auto of_rivals = rows_of("RIVALS_OPEN");
    if (!to_open && !to_close && !to_move && !of_rivals)
        fail("Give outlets to open (OPEN), to close (CLOSE) or to move (MOVE), or rivals' new ones (RIVALS_OPEN).");
    LoadedModel loaded(run);
    const std::optional<gpm::Money> money = read_money(loaded.model(), run);
    gpm::CostedProposal costed;
    gpm::Proposal& proposal = costed.proposal;
    gpm::Indices closed_by_rows;
    NewPlaces opened;
    NewPlaces rivals;
    NewPlaces destinations;
    if (to_close) proposal.close = match_outlets(loaded, *to_close, run, &closed_by_rows);
    if (to_open) std::tie(proposal.open, opened) = read_openings(loaded, *to_open, run);
    if (of_rivals) {
        proposal.rivals = loaded.rivals(*of_rivals);
        rivals = located_places(loaded, *of_rivals, "rival ");
    }
    if (to_move) {
        const gpm::Indices moved = moved_outlets(loaded, *to_move, run);
        destinations = located_places(loaded, *to_move, "");
        proposal.moves = moves_to(loaded, moved, *to_move);
    }

    Index rows = loaded.fit().outlets.size();
    const gpm::Indices opened_rows = list_of(opened.ids, [&](const std::string&) { return rows++; });
    const gpm::Indices rival_rows = list_of(rivals.ids, [&](const std::string&) { return rows++; });
    CarriedFields carried(rows);
    carried.carry_attributes(proposal.open, to_open.get(), opened_rows, run);
    carried.carry_attributes(proposal.rivals, of_rivals.get(), rival_rows, run);
    const auto add_costs = [&](const StepCosts& read, const gpm::Indices& to) {
        for (Index k = 0; k < to.size(); ++k) carried.carry(read, k, to[k]);
        costed.costs.insert(costed.costs.end(), read.costs.begin(), read.costs.end());
    };
    if (money && to_move) add_costs(read_costs(*to_move, gpm::Action::move, run), proposal.moves.outlets);
    if (money && to_close)
        add_costs(read_closing_costs(*to_close, closed_by_rows, proposal.close, loaded.fit().outlets.ids, run),
                  proposal.close);
    if (money && to_open) add_costs(read_costs(*to_open, gpm::Action::open, run), opened_rows);
    costed.costs.resize(proposal.moves.outlets.size() + proposal.close.size() + proposal.open.size());

    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const gpm::BusinessCase business = gpm::business_case(market, costed, money, run.progress);
    ShownPlan plan = show_plan(loaded, market, business, money);
    add_places(plan, proposal, destinations, opened, rivals);
    if (run.outputs.wants("OUTPUT_HTML_FILE")) explain(plan, market, run);
    report_plan(plan, loaded, loaded.metric().crs(), run);
    const gpm::Scenario& result = plan.scenario();
    run.outputs.number("TOTAL_CHANGE", result.total_change);
    run.outputs.number("OWN_CHANGE", plan.is_unknown() ? gpm::unknown : result.own_change);
    run.outputs.number("OWN_CHANGE_LOW", result.own_interval.low);
    run.outputs.number("OWN_CHANGE_HIGH", result.own_interval.high);
    run.outputs.number("NEW_DEMAND_SHARE", result.new_demand_share);
    run.outputs.number("RETAINED_SHARE", result.retained_share);
    write_money(business, run);
    write_outlets(plan, carried, run);
}

}  // namespace

Tool scenario_tool() {
    return {"scenario",
            "Try openings and closures",
            Group::decide,
            "Shows how every outlet's sales would change if some opened, closed or moved, or a rival came.",
            "Give at least one layer of changes. To close outlets, select them in their layer and tick \"Selected "
            "features only\". Outlets that open count as yours. One that moves is expected to do as well or as badly "
            "for its new place as it does for its old one.\n\nChanges start from each outlet's real sales, or from a "
            "forecast where those are not known. The others never gain more than a closed outlet sold, nor lose more "
            "than a new one sells.\n\nTo see whether the plan pays, and how soon, give your margin and costs under the "
            "advanced parameters.",
            "scenario,what if,close,open,move,relocate,rival,competitor,merger,cannibalisation,npv,payback",
            declare_scenario,
            run_scenario};
}

}  // namespace potential
