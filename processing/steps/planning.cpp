#include "steps/planning.h"

#include "gpm/planning.h"
#include "output/styles.h"
#include "report/money_sections.h"
#include "report/wording.h"
#include "steps/reasons.h"

namespace potential {
namespace {

/// Each line runs the way that the sales go.
void write_transfers(const ShownPlan& plan, const Crs& crs, Run& run) {
    if (!run.outputs.wants("OUTPUT_TRANSFERS")) return;
    Coordinates ends;
    gpm::Labels outlets;
    gpm::Labels owners;
    gpm::Labels sites;
    gpm::Values ranks;
    gpm::Values volumes;
    gpm::Values changes;
    for (const gpm::Transfer& transfer : plan.scenario().transfers) {
        const gpm::Step& step = plan.scenario().steps[transfer.site];
        const bool gains =
            step.action == gpm::Action::close || (step.action == gpm::Action::move && transfer.volume < 0);
        const Coordinate& other = plan.coordinates[transfer.outlet];
        ends.insert(ends.end(), {gains ? plan.origin(step.row) : other, gains ? other : plan.coordinates[step.row]});
        outlets.push_back(plan.ids[transfer.outlet]);
        owners.push_back(plan.owners[transfer.outlet]);
        sites.push_back(plan.ids[step.row]);
        ranks.push_back(static_cast<double>(transfer.site + 1));
        volumes.push_back(gains ? -transfer.volume : transfer.volume);
        changes.push_back(-transfer.volume);
    }
    ends = plan.metric.in_crs(ends, {}, crs);
    std::vector<Shape> lines;
    double largest = 0;
    for (Index k = 0; k < volumes.size(); ++k) {
        lines.push_back(Shape::line({ends[2 * k], ends[2 * k + 1]}));
        largest = std::max(largest, std::abs(volumes[k]));
    }
    Table table(lines, Table::lines, crs);
    table.labels("outlet", outlets).integers("rank", ranks).numbers("volume", volumes).labels("owner", owners);
    table.labels("site", sites)
        .numbers("change", changes)
        .write("OUTPUT_TRANSFERS", run, transfer_style(largest, run.unit));
}

void warn_of_doubtful_steps(const ShownPlan& plan, Run& run) {
    const gpm::Fit& fit = plan.model.fit;
    const auto warn = [&](const std::string& pattern, const std::function<bool(const gpm::Step&)>& applies) {
        gpm::Labels ids;
        for (const gpm::Step& step : plan.scenario().steps) {
            if (applies(step)) ids.push_back(plan.names[step.row]);
        }
        if (!ids.empty()) run.warn(pattern, ids.size(), listed(ids, 5));
    };
    const auto exists = [&](const gpm::Step& step) { return step.row < fit.outlets.size(); };
    warn(
        "The model has no sales for some outlets to close or move: {} ({}). A forecast stands in for them, which may "
        "be far off.",
        [&](const gpm::Step& step) { return exists(step) && !gpm::known(fit.outlets.volumes[step.row]); });
    warn(
        "Some outlets to close or move have sales that are 0 or less: {} ({}). If those are booked elsewhere, the plan "
        "is wrong about them.",
        [&](const gpm::Step& step) { return exists(step) && fit.outlets.volumes[step.row] <= 0; });
    warn("Some outlets to close opened recently, and may still be growing: {} ({}).",
         [&](const gpm::Step& step) { return step.action == gpm::Action::close && plan.is_young(step.row); });
    warn(
        "Some outlets move too far for their customers to follow: {} ({}). They are still forecast as established "
        "outlets. To treat them as new, close them and open new ones.",
        [&](const gpm::Step& step) {
            return plan.metres_between(plan.origin(step.row), plan.coordinates[step.row]) >
                   gpm::default_move_distance(fit);
        });
    warn(
        "Some outlets open or move at the edge of the data: {} ({}). Rivals and customers beyond it are unknown, so "
        "their forecasts may be far too high.",
        std::mem_fn(&gpm::Step::at_edge));
    warn(
        "Some outlets open or move beyond the data: {} ({}). No outlet with known sales is near, or none is in a "
        "similar place, so their forecasts may be far off.",
        std::mem_fn(&gpm::Step::beyond));
}

}  // namespace

void declare_open_and_close(Declarations& declare) {
    declare.features({"OPEN", "Outlets to open",
                      "A point for each new outlet. To give each its own size or format, add fields named like the "
                      "model's attributes, such as floor_area."},
                     Declarations::points, Declarations::optional);
    declare.features(
        {"CLOSE", "Outlets to close",
         "Select some of today's outlets in their layer, and tick \"Selected features only\". A point from another "
         "layer must lie within 1 m of its outlet, or lie near it and have its id in the model's id field."},
        Declarations::points, Declarations::optional);
}

void declare_gain(Declarations& declare) {
    declare.number_output("GAIN", "Sales that the whole plan gains");
    declare.number_output("GAIN_LOW", "Gain, low end of the 95% interval");
    declare.number_output("GAIN_HIGH", "Gain, high end of the 95% interval");
}

void declare_retained_share(Declarations& declare) {
    declare.number_output("RETAINED_SHARE", "Share of your closed outlets' sales that your others keep");
}

void declare_plan_outputs(Declarations& declare) {
    declare_basemap(declare);
    declare.feature_output({"OUTPUT_TRANSFERS", "Sales that change hands",
                            "Shows who loses sales to whom. Each line runs from the outlet that loses them to the one "
                            "that gains them, and has the amount."},
                           Declarations::lines, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Plan report",
         "A page to print or send. It has the gain or loss, a map, each site, and who wins and loses."},
        Declarations::by_default);
}

NewPlaces located_places(const LoadedModel& loaded, const Rows& rows, const std::string& prefix) {
    NewPlaces places = places_of(loaded, rows, prefix);
    if (!std::ranges::all_of(places.coordinates, located))
        fail("{} has a feature without coordinates. Draw its point, or remove it.", rows.title());
    return places;
}

std::pair<gpm::Sites, NewPlaces> read_openings(LoadedModel& loaded, const Rows& rows, Run& run) {
    gpm::Labels others = loaded.owners_of(rows);
    std::erase_if(others,
                  [&](const std::string& owner) { return !loaded.owner() || owner.empty() || loaded.is_own(owner); });
    if (!others.empty())
        run.warn(
            "Some outlets to open name another owner: {} ({}). They count as yours. If they are competitors', give "
            "them as RIVALS_OPEN in a scenario.",
            others.size(), listed(others, 3));
    return {loaded.sites(rows), located_places(loaded, rows, "new ")};
}

ShownPlan show_plan(const LoadedModel& loaded, const gpm::Market& market, const gpm::BusinessCase& business,
                    const std::optional<gpm::Money>& money) {
    return {show_network(loaded, market), business, money};
}

void add_places(ShownPlan& plan, const gpm::Proposal& proposal, const NewPlaces& destinations, const NewPlaces& opened,
                const NewPlaces& rivals) {
    for (Index k = 0; k < destinations.coordinates.size(); ++k)
        plan.coordinates[proposal.moves.outlets[k]] = destinations.coordinates[k];
    add_sites(plan, proposal.open, opened, true);
    add_sites(plan, proposal.rivals, rivals, false);
}

void explain(ShownPlan& plan, const gpm::Market& market, Run& run) {
    const gpm::Scenario& scenario = plan.scenario();
    plan.explanations.resize(scenario.steps.size());
    gpm::Indices opening;
    gpm::Indices closing;
    for (Index s = 0; s < scenario.steps.size(); ++s) {
        const gpm::Step& step = scenario.steps[s];
        if (step.action == gpm::Action::open) opening.push_back(s);
        if (step.action == gpm::Action::close && plan.own[step.row] && s < most_cards &&
            run.outputs.wants("OUTPUT_HTML_FILE"))
            closing.push_back(s);
    }
    if (opening.empty() && closing.empty()) return;
    const gpm::Peers peers(market, run.progress.silent());
    const std::vector<gpm::Step> opened = picked(scenario.steps, opening);
    const gpm::Indices entrants =
        list_of(opened, [&](const gpm::Step& step) { return step.row - market.own().size(); });
    const std::vector<gpm::Explanation> of_sites =
        peers.explain(scenario.entrants.rows(entrants), list_of(opened, &gpm::Step::potential),
                      picked(scenario.after, list_of(opened, &gpm::Step::row)));
    for (Index k = 0; k < opening.size(); ++k) plan.explanations[opening[k]] = of_sites[k];
    const std::vector<gpm::Standing> standings =
        peers.standings(list_of(picked(scenario.steps, closing), &gpm::Step::row));
    for (Index k = 0; k < closing.size(); ++k) plan.explanations[closing[k]] = standings[k].explanation;
}

std::vector<gpm::Explanation> report_reasons(const ShownPlan& plan, const Crs& crs, Run& run) {
    const std::vector<gpm::Step>& steps = plan.scenario().steps;
    std::vector<gpm::Explanation> of_openings = list_of(all_of_size(steps.size()), [&](Index s) {
        return steps[s].action == gpm::Action::open ? plan.explanations[s] : gpm::Explanation();
    });
    write_comparables(plan, list_of(steps, &gpm::Step::row), of_openings, crs, run);
    return of_openings;
}

void report_plan(const ShownPlan& plan, const LoadedModel& loaded, const Crs& crs, Run& run) {
    if (plan.money) {
        const Finding value = money_headline(plan.business, *plan.money, plan.value_amounts());
        run.say("{}. {}", value.heading, value.text);
    }
    const Finding headline = plan_headline(plan);
    run.say("{}. {}", headline.heading, headline.text);
    if (const std::string why = ranking_text(plan); !why.empty()) run.say("{}", why);
    tell(plan.scenario().notes, run);
    warn_of_doubtful_steps(plan, run);
    // The report gives the verdict a place of its own.
    const gpm::Labels warnings = run.warnings;
    loaded.warn_if_unreliable();
    write_transfers(plan, crs, run);
    if (run.outputs.wants("OUTPUT_HTML_FILE")) run.outputs.write_text("OUTPUT_HTML_FILE", plan_report(plan, warnings));
}

}  // namespace potential
