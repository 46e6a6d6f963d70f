#pragma once

#include "input/rows.h"

namespace potential {

struct OutletLayer {
    gpm::Outlets outlets;
    gpm::Provenance provenance;
    gpm::Indices latest_rows;  ///< For each outlet of the latest period, its first row in the layer.
    bool has_sums = false;     ///< Some outlet has several rows in a period.
};

/// Reads the outlets and their covariates, as the run's parameters name them.
OutletLayer read_outlets(const Rows& rows, bool learn_forms, Run& run);

}  // namespace potential
