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
    declare.features({"INPUT", "Sites",
                      "A point for each site to forecast. To give each its own size or format, add fields named like "
                      "the model's attributes, such as floor_area."},
                     Declarations::points, Declarations::required);
    declare_model_and_new_outlet(declare);
    declare_new_demand_share(declare);
    declare.feature_output(
        {"OUTPUT", "Forecasts",
         "Your sites, with what each would sell, what it would take from other outlets, and what you would gain."},
        Declarations::points, Declarations::by_default);
    declare.all_advanced([&] { declare_money(declare); });
    declare_basemap(declare);
    declare_comparables(declare);
    declare.report_output({"OUTPUT_HTML_FILE", "Site report",
                           "A page to print or send. It lists the sites from the best down, each with the reasons for "
                           "its forecast and with comparable outlets."},
                          Declarations::by_default);
}

void run_predict(Run& run) {
    const Rows rows(*run.layers.vector("INPUT"), run);
    LoadedModel loaded(load_model(run, false, &rows), LoadedModel::with_new_outlet, run);
    const gpm::Sites sites = loaded.sites(rows);
    const std::optional<gpm::Money> money = read_money(loaded.model(), run);
    const std::vector<gpm::Cost> costs =
        money ? read_costs(rows, gpm::Action::open, run).costs : std::vector<gpm::Cost>();
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    const gpm::Forecasts forecasts = gpm::forecast(market, sites, run.progress.part(0, money ? 0.3 : 1));
    const gpm::Values& sales = forecasts.estimates.conditional;
    if (const auto blank = static_cast<Index>(std::count_if(sales.begin(), sales.end(), std::not_fn(gpm::known)));
        blank > 0) {
        run.warn("Some sites get no forecast, because they have no coordinates or a raster has no value there: {}.",
                 blank);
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
    loaded.warn_if_unreliable();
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
    return {
        "predict",
        "Forecast sales at sites",
        Group::decide,
        "Forecasts what an outlet would sell at each of your points, as the only new one.",
        "Each site gets its expected sales, in competition with today's outlets. Its real sales should lie between the "
        "low and high figures 19 times in 20. Your gain is its sales less what your other outlets lose: if it sells "
        "100 and they lose 30, you gain 70.\n\nTo see whether a site pays, and how soon, give your margin and costs "
        "under the advanced parameters. To open several sites together, use \"Try openings and closures\".",
        "forecast,predict,site,sales,cannibalisation,npv,payback",
        declare_predict,
        run_predict};
}

}  // namespace potential
