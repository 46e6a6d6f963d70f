#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/reports.h"
#include "report/wording.h"
#include "steps/candidates.h"

namespace potential {
namespace {

void declare_marketvolume(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare_candidates(declare);
    declare.integer({"COUNT", "Number of outlets",
                     "The area is filled with this many outlets. If you leave it empty, it gets three times as many as "
                     "it has today."},
                    {}, 1, gpm::max_outlets);
    declare_objective(declare);
    declare.advanced().metres({"MIN_SPACING", "Least distance between outlets, in metres",
                               "Keeps the outlets that are placed apart. With 0, several may share one cell."},
                              gpm::VolumeOptions().min_spacing);
    declare_exclusion(declare);
    declare.feature_output(
        {"OUTPUT", "Outlets placed anew",
         "The outlets in the order in which they were placed, each with the total sales so far and its 95% interval."},
        Declarations::points, Declarations::by_default);
    declare.report_output(
        {"OUTPUT_HTML_FILE", "Report", "A page with a chart of how total sales grow with the number of outlets."},
        Declarations::by_default);
    declare.number_output("MARKET_VOLUME", "Total sales of all the outlets placed");
    declare.number_output("CURRENT_VOLUME", "Total sales of today's outlets, by the model");
    declare.number_output("OPTIMIZED_VOLUME", "Total sales of the same outlets, placed anew");
}

void run_marketvolume(Run& run) {
    const Arguments& given = run.arguments;
    gpm::VolumeOptions options{given.count("COUNT"), *given.choice<gpm::Objective>("OBJECTIVE"),
                               *given.number("MIN_SPACING")};
    LoadedModel loaded(run);
    const Candidates candidates(loaded, run.layers.vector("CANDIDATES"), run.layers.vector("EXCLUDE"), run);
    options.reuse = candidates.are_cells();
    const Area& area = candidates.area();
    const std::vector<std::uint8_t> inside =
        area.contains(loaded.metric().in_crs(loaded.fit().outlets.coordinates, {}, area.grid().crs));
    gpm::Indices today;
    for (Index i = 0; i < inside.size(); ++i) {
        if (inside[i] != 0) today.push_back(i);
    }
    const gpm::MarketVolume volume = gpm::market_volume(loaded.fit(), candidates.sites(), today, options, run.progress);

    if (volume.compared > 0 && volume.compared < inside.size())
        run.say(
            "{} of today's {} outlets lie in the area and have a forecast. Only those are compared; the others stay, "
            "and compete with both networks.",
            volume.compared, inside.size());
    const bool has_size = !gpm::has(volume.notes, gpm::Notice::no_market_size);
    if (has_size) {
        run.say("{} outlets would sell {} (95% interval {} to {}).", volume.totals.size(), volume.totals.back(),
                volume.intervals.back().low, volume.intervals.back().high);
    }
    if (const std::string text = unlike_today(loaded.fit()); has_size && !text.empty()) run.say("{}", text);
    tell(volume.notes, run);
    run.outputs.number("MARKET_VOLUME", has_size ? volume.totals.back() : gpm::unknown);
    run.outputs.number("CURRENT_VOLUME", volume.current);
    run.outputs.number("OPTIMIZED_VOLUME", volume.optimized);
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", volume_report(loaded.model(), volume, run.warnings));
    loaded.warn_if_unreliable();
    candidates.table(volume.sites)
        .ranks()
        .numbers("total", volume.totals)
        .intervals("total_lo", "total_hi", volume.intervals)
        .write("OUTPUT", run, ranked_style(volume.sites.size()));
}

}  // namespace

Tool marketvolume_tool() {
    return {"marketvolume",
            "Estimate the market's size",
            Group::decide,
            "Shows how total sales grow as an empty area is filled with outlets.",
            "Use this to see how much room the market has left. It also shows how much more today's number of outlets "
            "would sell if they stood at the best places.\n\nThe total levels off only under full competition, where "
            "two outlets at one place share what one would sell. If competition is weaker, every new outlet adds "
            "something, and the report says that there is no ceiling.",
            "market volume,market size,saturation,network",
            declare_marketvolume,
            run_marketvolume};
}

}  // namespace potential
