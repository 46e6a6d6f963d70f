#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/forecast_report.h"
#include "report/wording.h"
#include "steps/candidates.h"
#include "steps/money.h"
#include "steps/reasons.h"

namespace potential {
namespace {

void declare_predict(Declarations& declare) {
    declare.features(
        {"INPUT", "Sites",
         "Points to forecast. A field named like one of the model's attributes gives each point its own value."},
        Declarations::points, Declarations::required);
    declare_model_and_new_outlet(declare);
    declare_new_demand_share(declare);
    declare.feature_output({"OUTPUT", "Forecasts", "The sites, with what each would sell, take and gain."},
                           Declarations::points, Declarations::by_default);
    declare_money(declare);
    declare_basemap(declare);
    declare_comparables(declare);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Site report",
         "One page to print or send: the sites from the best down, each with its reasons and comparable outlets."},
        Declarations::by_default);
}

void run_predict(Run& run) {
    LoadedModel loaded(run);
    const Rows rows(*run.layers.vector("INPUT"), run);
    const gpm::Sites sites = loaded.sites(rows);
    const std::optional<gpm::Money> money = read_money(loaded.model(), run);
    const std::vector<gpm::Cost> costs =
        money ? read_costs(rows, gpm::Action::open, run).costs : std::vector<gpm::Cost>();
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const gpm::Forecasts forecasts = gpm::forecast(market, sites, run.progress.part(0, money ? 0.3 : 1));
    const gpm::Values& sales = forecasts.estimates.conditional;
    if (const auto blank = static_cast<Index>(std::count_if(sales.begin(), sales.end(), std::not_fn(gpm::known)));
        blank > 0) {
        run.warn("Sites without a forecast, because they have no place or a raster has no value there: {}.", blank);
    }
    tell(forecasts.notes, run);
    const std::vector<gpm::Explanation> explanations =
        gpm::Peers(market, run.progress.silent()).explain(sites, forecasts.estimates.potential, sales);
    ShownForecasts shown_sites{show_network(loaded, market), market.volumes(), forecasts, explanations, money, costs};
    if (money) shown_sites.values = gpm::site_values(market, sites, costs, *money, run.progress.part(0.3, 1));
    if (run.outputs.wants("OUTPUT_HTML_FILE") || run.outputs.wants("OUTPUT_COMPARABLES"))
        add_sites(shown_sites, sites, places_of(loaded, rows), true);
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", forecast_report(shown_sites, run.warnings));
    loaded.remind();
    const gpm::Indices all = all_of_size(rows.size());
    write_comparables(shown_sites, list_of(all, [&](Index s) { return market.own().size() + s; }), explanations,
                      rows.crs().is_valid() ? rows.crs() : loaded.metric().crs(), run);
    Table table(rows, all);
    add_forecasts(table, forecasts);
    if (money) add_values(table, shown_sites.values);
    add_reason_fields(table, explanations);
    table.write("OUTPUT", run, sized_style("cond", sales, run.unit));
}

}  // namespace

Tool predict_tool() {
    return {"predict",
            "Forecast sales at sites",
            Group::decide,
            "Forecasts what an outlet would sell at each of your points, as the only new one.",
            "The expected sales are those beside today's outlets, and the low and high sales are the 95% interval for "
            "what the outlet really sells. What others lose is taken, and the gain is the sales less what your own "
            "outlets lose. With a margin, each site also gets its value over the years, the chance that it pays, and "
            "its payback.\n\nTo open several sites together, use \"Try openings and closures\".",
            "forecast,predict,site,sales,cannibalisation,npv,payback",
            declare_predict,
            run_predict};
}

}  // namespace potential
