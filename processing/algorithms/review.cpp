#include "algorithms/tools.h"
#include "report/review_report.h"
#include "steps/board.h"
#include "steps/reasons.h"

namespace potential {
namespace {

void declare_review(Declarations& declare) {
    declare_model(declare);
    declare_rasters_to_show(declare);
    declare_owner(declare);
    declare_new_demand_share(declare);
    declare_basemap(declare);
    declare.feature_output({"OUTPUT", "Outlets reviewed",
                            "Your outlets, the worst first, each with its sales and what its place should give."},
                           Declarations::points, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Review", "A page to print or send, which goes through the worst outlets one by one."},
        Declarations::by_default);
}

std::vector<gpm::Standing> worst_first(const gpm::Market& market, const gpm::Peers& peers) {
    gpm::Indices own = all_of_size(market.own().size());
    std::erase_if(own, [&](Index i) { return !market.own()[i]; });
    std::vector<gpm::Standing> standings = peers.standings(own);
    std::ranges::stable_sort(standings, {},
                             [](const gpm::Standing& one) { return std::fmin(one.percentile, gpm::infinity); });
    return standings;
}

void write_review(const ShownReview& review, const gpm::Indices& outlets, Run& run) {
    const std::vector<gpm::Standing>& all = review.standings;
    Table table(picked(review.coordinates, outlets), review.metric.crs());
    table.ranks()
        .labels("outlet", picked(review.ids, outlets))
        .labels("name", picked(review.names, outlets))
        .numbers("sales", picked(review.model.fit.outlets.volumes, outlets))
        .numbers("expected", list_of(all, &gpm::Standing::expected))
        .numbers("gap", list_of(all, [&](const gpm::Standing& one) { return review.sales(one) - one.expected; }))
        .numbers("loo_pct", list_of(all, &gpm::Standing::percentile))
        .numbers("trend", list_of(all, [&](const gpm::Standing& one) { return review.trend(one); }))
        .numbers("loss", review.losses);
    add_reason_fields(table, list_of(all, &gpm::Standing::explanation));
    table.write("OUTPUT", run, review_style(gpm::flagged_percentile));
}

void run_review(Run& run) {
    const LoadedModel loaded(run, LoadedModel::without_new_outlet);
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const gpm::Peers peers(market, run.progress.part(0, 0.3));
    ShownReview review{show_network(loaded, market), market.volumes(), worst_first(market, peers)};
    if (!gpm::known(review.standings[0].percentile))
        fail("None of your outlets has sales that the model used, so there is nothing to review.");
    const gpm::Indices outlets = list_of(review.standings, &gpm::Standing::outlet);
    review.losses = gpm::lone_closure_losses(market, outlets, run.progress.part(0.3, 0.9));
    review.persistence = peers.persistence();

    const Finding headline = review_headline(review);
    run.say("{}. {}", headline.heading, headline.text);
    const Finding lasting = persistence_finding(review);
    run.say("{} {}", lasting.heading, lasting.text);
    gpm::Labels unjudged;
    for (const gpm::Standing& one : review.standings) {
        if (!gpm::known(one.percentile)) unjudged.push_back(review.names[one.outlet]);
    }
    if (!unjudged.empty())
        run.warn(
            "Some outlets cannot be judged, because the fit had no sales for them or left theirs out: {} ({}). They "
            "come last in the layer.",
            unjudged.size(), listed(unjudged, 5));
    const gpm::Fit& fit = loaded.fit();
    if (!fit.interacts() && !(fit.changes && fit.changes->diversion) && !review.stake.new_demand_share)
        run.warn("The model has no competition, so a closure is taken to lose all of the outlet's sales.");
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", review_report(review, run.warnings));
    write_review(review, outlets, run);
}

}  // namespace

Tool review_tool() {
    return {"review",
            "Review today's outlets",
            Group::decide,
            "Ranks your outlets by how far they fall short of what their places should give.",
            "Use this to tell a weak outlet from a weak place. Each outlet is forecast from all the others, as if it "
            "were a new site. It is flagged if 95 in 100 similar outlets would sell more there. Luck alone therefore "
            "flags about one sound outlet in twenty.\n\nThe table also shows what you would lose by closing each "
            "outlet. With several periods of sales, it shows each one's trend too.",
            "review,performance,underperforming,audit,benchmark,network",
            declare_review,
            run_review};
}

}  // namespace potential
