#include "algorithms/tools.h"
#include "steps/mapping.h"

namespace potential {
namespace {

std::vector<MapOutput> further_maps() {
    return {{{"OUTPUT_POTENTIAL_SD", "Uncertainty of the potential",
              "Shows how far that map may be off, as a standard deviation. Where the map says 100 and this says 10, "
              "the true value is very likely between 80 and 120."},
             Ramp::uncertainty,
             &gpm::Estimates::potential_sd,
             true},
            {{"OUTPUT_LATENT", "Local effects",
              "Shows where outlets sell more (above 0) or less (below 0) than the rasters explain. It is in standard "
              "deviations, so values beyond 2 or −2 are unusual."},
             Ramp::diverging,
             &gpm::Estimates::latent,
             false},
            {{"OUTPUT_SALES_LOW", "Sales, low end",
              "A cautious figure for a new outlet at each place. Only 1 in 40 should sell less than this."},
             Ramp::sales,
             &gpm::Estimates::sales_low,
             true},
            {{"OUTPUT_SALES_HIGH", "Sales, high end",
              "A hopeful figure for a new outlet at each place. Only 1 in 40 should sell more than this."},
             Ramp::sales,
             &gpm::Estimates::sales_high,
             true},
            {{"OUTPUT_GAIN", "Gain",
              "Shows what a new outlet would add to your sales: what it sells, less what it takes from your other "
              "outlets."},
             Ramp::sales,
             nullptr,
             false}};
}

void declare_map(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare_new_demand_share(declare);
    declare.advanced().text(
        {"CREATION_OPTIONS", "Raster creation options",
         "These are passed to GDAL when it writes the rasters, as in COMPRESS=DEFLATE|PREDICTOR=3."});
    for (const MapOutput& map : main_maps()) declare.raster_output(map.name, Declarations::by_default);
    for (const MapOutput& map : further_maps()) declare.raster_output(map.name, Declarations::on_request);
    declare.number_output("OPAQUENESS", "Opaqueness: the squared loss to competition, summed over the area in m²");
}

void run_map(Run& run) {
    LoadedModel loaded(run);
    std::vector<MapOutput> maps = main_maps();
    for (const MapOutput& map : further_maps()) maps.push_back(map);
    const std::string options = run.arguments.text("CREATION_OPTIONS").value_or("");
    run.outputs.number("OPAQUENESS", draw_maps(loaded, loaded.area(max_streamed_cells), wanted(maps, run), options,
                                               run.progress, run));
}

}  // namespace

Tool map_tool() {
    return {
        "map",
        "Draw maps from a model",
        Group::model,
        "Maps a fitted model's potential, its uncertainty, and what a new outlet would gain.",
        "Use this to draw more maps, or finer ones, without fitting the model again. If the model has attributes such "
        "as size, the maps are for one kind of new outlet. The log says which, and you can choose another under the "
        "advanced parameters.\n\nA cell's value does not depend on the extent, so you can draw a large map in parts.",
        "map,raster,potential,uncertainty,gain,kriging",
        declare_map,
        run_map};
}

}  // namespace potential
