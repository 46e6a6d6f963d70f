// The maps as `map` and `estimate` both draw them.
#pragma once

#include "steps/study.h"

namespace potential {

/// The potential, the conditional potential and its SD.
void declare_main_maps(Declarations& declare);

/// Writes the rasters that are wanted, and returns the opaqueness.
double draw_maps(Study& study, const Area& area, const gpm::Progress& progress, Run& run);

}  // namespace potential
