#include "algorithms/tools.h"
#include "steps/mapping.h"

namespace potential {
namespace {

std::vector<MapOutput> further_maps() {
    return {{{"OUTPUT_POTENTIAL_SD", "Uncertainty of the potential (SD)",
              "The truth usually lies within two of these of the map."},
             Ramp::uncertainty,
             &gpm::Estimates::potential_sd,
             true},
            {{"OUTPUT_LATENT", "Local effects (latent field)",
              "Where outlets sell more or less than the rasters explain, in SDs."},
             Ramp::diverging,
             &gpm::Estimates::latent,
             false},
            {{"OUTPUT_SALES_LOW", "Sales, low end",
              "The low end of the 95% interval for what one new outlet really sells."},
             Ramp::sales,
             &gpm::Estimates::sales_low,
             true},
            {{"OUTPUT_SALES_HIGH", "Sales, high end", "The high end of that interval."},
             Ramp::sales,
             &gpm::Estimates::sales_high,
             true},
            {{"OUTPUT_GAIN", "Gain", "What a new outlet would sell, less what it would take from your own outlets."},
             Ramp::sales,
             nullptr,
             false}};
}

void declare_map(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare_new_demand_share(declare);
    declare.advanced().text(
        {"CREATION_OPTIONS", "Raster creation options", "For GDAL, such as COMPRESS=DEFLATE|PREDICTOR=3."});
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
    return {"map",
            "Draw maps from a model",
            Group::model,
            "Maps a fitted model's potential, its uncertainty, and what a new outlet would gain.",
            "If the model has attributes, the maps are for one kind of new outlet, which the log names.\n\nA cell's "
            "value does not depend on the extent, so a large map can be drawn in parts.",
            "map,raster,potential,uncertainty,gain,kriging",
            declare_map,
            run_map};
}

}  // namespace potential
