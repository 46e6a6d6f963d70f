// The interaction, measured from how outlets' volumes change when others open and close. It is least squares for
//
//     log y_it = strength * index_it + outlet effect_i + period effect_t + error,
//
// and its draws come from resampling whole outlets.
#pragma once

#include "gpm/fit.h"
#include "inference/panel.h"
#include "model/parameters.h"

namespace gpm {

struct PanelEstimate {
    Changes changes;
    double p_value = unknown;
    bool on_longest_range = false;
    Values period_effects;  ///< Of the log volume.
};

/// Nothing if no outlet's index changes.
std::optional<PanelEstimate> regress_panel(const Panel& panel, const Bounds& bounds, const Options& options,
                                           const Progress& progress);

}  // namespace gpm
