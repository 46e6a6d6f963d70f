// The maps as `map` and `estimate` both draw them.
#pragma once

#include "output/styles.h"
#include "steps/loaded_model.h"

namespace potential {

struct MapOutput {
    Declarations::Name name;
    Ramp ramp;
    gpm::Values gpm::Estimates::*values;  ///< Null for the gain.
    bool needs_draws;
};

/// The potential, the conditional potential and its SD.
std::vector<MapOutput> main_maps();
/// Those that the user asked for.
std::vector<MapOutput> wanted(std::vector<MapOutput> maps, const Run& run);

/// Writes the rasters, and returns the opaqueness.
double draw_maps(LoadedModel& loaded, const Area& area, const std::vector<MapOutput>& maps,
                 const std::string& creation_options, const gpm::Progress& progress, Run& run);

}  // namespace potential
