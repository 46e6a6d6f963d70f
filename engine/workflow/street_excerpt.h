#pragma once

#include "gpm/street_excerpt.h"

namespace gpm {

/// Empty without streets, where a site's competitors cover much of the area, and where it would swell the model file.
OutletIndex index_to_keep(const Fit& fit, const Progress& progress);

}  // namespace gpm
