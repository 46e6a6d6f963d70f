// The rasters of sales per head, and of the user's share of them.
#pragma once

#include "steps/zones.h"

namespace potential {

/// Cells in which nobody lives are left empty. With a `step` above 1, the sales are worked out in only one of so many
/// rows and columns, and are interpolated between those.
void write_share_maps(const gpm::Catchments& catchments, const PeopleRaster& raster, const ShownCatchments& market,
                      const Area& area, int step, const gpm::Progress& progress, Run& run);

}  // namespace potential
