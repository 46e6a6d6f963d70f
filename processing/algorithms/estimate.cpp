#include "algorithms/tools.h"
#include "steps/fitting.h"
#include "steps/mapping.h"

namespace potential {
namespace {

void declare_estimate(Declarations& declare) {
    declare_outlets(declare);
    declare_network(declare);
    declare_area(declare);
    declare_interaction(declare);
    declare_scale_and_form(declare);
    declare_known_interaction(declare);
    declare_seed(declare);
    for (const MapOutput& map : main_maps()) declare.raster_output(map.name, Declarations::by_default);
    declare_fit_results(declare);
}

void run_estimate(Run& run) {
    FitInput input(read_shared_options(run.arguments), read_network_fields(run), run);
    // A grid that cannot be made is refused before the fit.
    const Area area = outlets_area(input.metric, input.layer.outlets, max_streamed_cells, run);
    gpm::Model model = fit_and_report(input, false, run.progress.part(0, 0.4), run).model;
    const std::vector<MapOutput> maps = wanted(main_maps(), run);
    if (maps.empty()) return;
    LoadedModel loaded(std::move(model), std::move(input.covariates), run);
    draw_maps(loaded, area, maps, {}, run.progress.part(0.4, 1), run);
}

}  // namespace

Tool estimate_tool() {
    return {"estimate",
            "Map the potential from outlets",
            Group::model,
            "Maps what an outlet would sell at each place, from today's outlets and their sales.",
            "Start here. Give the outlets, the field with their sales, and a raster or two of what brings customers, "
            "such as population density.\n\nRead the report first, since it says whether to trust the maps. Then look "
            "for sites on the map of conditional potential, which shows what one more outlet would sell in competition "
            "with today's. The map of potential shows what it would sell with no rivals at all.\n\nThe planning "
            "algorithms start from the model file. Save it under a name if you want to keep it after you close QGIS.",
            "market,potential,sales,retail,site selection,kriging,competition,geomarketing",
            declare_estimate,
            run_estimate};
}

}  // namespace potential
