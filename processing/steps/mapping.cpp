#include "steps/mapping.h"

#include "output/raster_writer.h"
#include "report/wording.h"

namespace potential {
namespace {

/// One tile on its way from the rasters, through the engine, to the files.
struct Work {
    Tile tile;
    gpm::Sites sites;
    double cell_area = 0;
    gpm::Estimates estimates;
    gpm::Values gain;
    double opaqueness = 0;
    Index valid = 0;
    Index beyond = 0;
};

void compute(const gpm::Surface& surface, const std::optional<gpm::Market>& market, Work& work) {
    work.estimates = surface.at(work.sites);
    if (market) work.gain = market->takings(work.sites, work.estimates.conditional).gain;
    work.opaqueness = gpm::opaqueness(work.estimates, work.cell_area);
    for (Index i = 0; i < work.sites.size(); ++i) {
        if (!gpm::known(work.estimates.potential[i])) continue;
        ++work.valid;
        work.beyond += work.estimates.beyond[i];
    }
}

void tell_coverage(const Work& totals, const gpm::Fit& fit, Run& run) {
    // No error: one part of a map that is split by extent may well be empty.
    if (totals.valid == 0)
        run.warn(
            "The maps are empty: no cell lies in the trading area and has a value in every raster. Check that the "
            "rasters cover the area.");
    if (100 * totals.beyond <= totals.valid) return;
    run.say(fit.options.extrapolate
                ? "In {} of the cells, a raster or an attribute is outside the range seen at the outlets. The "
                  "potential there is extrapolated, and may be far off."
                : "In {} of the cells, a raster or an attribute is outside the range seen at the outlets. To be safe, "
                  "a raster is capped there wherever it would raise the potential.",
            percent(static_cast<double>(totals.beyond) / static_cast<double>(totals.valid)));
}

}  // namespace

std::vector<MapOutput> main_maps() {
    return {{{"OUTPUT_CONDITIONAL", "Conditional potential",
              "Use this map to look for sites. It shows what one more outlet would sell at each place, in competition "
              "with today's outlets."},
             Ramp::sales,
             &gpm::Estimates::conditional,
             false},
            {{"OUTPUT_POTENTIAL", "Potential",
              "This map shows where the demand is: what an outlet would sell at each place if it had no rivals."},
             Ramp::sales,
             &gpm::Estimates::potential,
             false},
            {{"OUTPUT_CONDITIONAL_SD", "Uncertainty of the conditional potential",
              "Shows how far that map may be off, as a standard deviation. Where the map says 100 and this says 10, "
              "the true value is very likely between 80 and 120."},
             Ramp::uncertainty,
             &gpm::Estimates::conditional_sd,
             true}};
}

std::vector<MapOutput> wanted(std::vector<MapOutput> maps, const Run& run) {
    std::erase_if(maps, [&](const MapOutput& map) { return !run.outputs.wants(map.name.id); });
    return maps;
}

double draw_maps(LoadedModel& loaded, const Area& area, const std::vector<MapOutput>& maps,
                 const std::string& creation_options, const gpm::Progress& progress, Run& run) {
    std::vector<std::pair<MapOutput, RasterWriter>> writers;
    bool needs_draws = false;
    bool needs_market = false;
    for (const MapOutput& map : maps) {
        writers.emplace_back(map, RasterWriter(map.name.id, area.grid(), map.ramp, run, creation_options));
        needs_draws = needs_draws || map.needs_draws;
        needs_market = needs_market || map.values == nullptr;
    }
    const gpm::Surface surface(loaded.fit(),
                               needs_draws ? gpm::Surface::Detail::uncertainty : gpm::Surface::Detail::values,
                               progress.silent(), area.grid().nominal_metres());
    std::optional<gpm::Market> market;
    if (needs_market) {
        market.emplace(loaded.fit(), loaded.stake(), progress);
        if (!loaded.fit().interacts() && !loaded.stake().new_demand_share) tell({{gpm::Notice::taken_unknown}}, run);
    }

    const auto read = [&](const Window& window) {
        Work work{.tile = area.tile(window)};
        work.sites = loaded.sites(work.tile.centres, area.grid().crs);
        const auto [across, down] =
            area.grid().cell_metres(loaded.metric(), window.left + window.columns / 2, window.top + window.rows / 2);
        work.cell_area = gpm::known(across * down) ? across * down : 0;
        return work;
    };
    Work totals;
    const auto write = [&](const Work& work) {
        for (auto& [map, writer] : writers)
            writer.write(work.tile, map.values == nullptr ? work.gain : work.estimates.*map.values);
        totals.opaqueness += work.opaqueness;
        totals.valid += work.valid;
        totals.beyond += work.beyond;
    };
    // QGIS and GDAL stay on this thread. It writes the last tile and reads the next while the engine has this one.
    const std::vector<Window> windows = area.grid().tiles();
    Work next = read(windows[0]);
    Work last;
    for (Index k = 0; k < windows.size(); ++k) {
        Work current = std::exchange(next, {});
        gpm::overlap(
            [&] {
                if (k > 0) write(last);
                if (k + 1 < windows.size()) next = read(windows[k + 1]);
            },
            [&] { compute(surface, market, current); });
        last = std::move(current);
        progress.report(static_cast<double>(k + 1) / static_cast<double>(windows.size()));
    }
    write(last);
    for (auto& [map, writer] : writers) writer.finish(map.ramp == Ramp::diverging ? "standard deviations" : run.unit);
    tell_coverage(totals, loaded.fit(), run);
    return totals.opaqueness;
}

}  // namespace potential
