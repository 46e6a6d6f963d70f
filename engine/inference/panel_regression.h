// The interaction, measured from how outlets' volumes change when others open and close. It is least squares for
//
//     log y_it = strength * index_it + ramp * exp(-age_it / ramp time) + outlet effect + trend's period effect + error.
//
// With x and y the index and log y less all the other terms, and s_i the sum of x y over outlet i, the test statistic
// is the most extreme  sum of s_i / sqrt(sum of s_i²)  over the grid of decays. Its replicates flip the signs of whole
// outlets, and search the grid too. The draws come from resampling whole outlets. Rows with gross residuals
// are trimmed, and all of it is done again without them.
#pragma once

#include "gpm/fit.h"
#include "inference/panel.h"
#include "model/parameters.h"

namespace gpm {

struct PanelEstimate {
    Changes changes;
    bool kept = true;  ///< Else the model has no interaction.
    double p_value = unknown;
    bool on_longest_range = false;
    Indices outlier_rows;  ///< Those of the panel that were left out.
};

/// Nothing if no outlet's index changes.
std::optional<PanelEstimate> regress_panel(const Panel& panel, const Bounds& bounds, const Options& options,
                                           const Progress& progress);

/// How the volumes changed from period `before` to the latest, against how the competition of `fit` says they would.
NeighbourTest test_neighbours(const Panel& panel, Index before, const Fit& fit, const Progress& progress);

}  // namespace gpm
