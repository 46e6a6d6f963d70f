// The interaction, measured from how outlets' volumes change when others open and close.
#pragma once

#include "estimation/history.h"
#include "estimation/problem.h"

namespace gpm {

struct ChangeFit {
    Changes changes;
    double p_value = unknown;
    Values period_effects;  ///< Of the log volume.
};

/// Least squares for  log y = strength * crowding + outlet effect + period effect.  The draws come from resampling
/// outlets. Nothing is returned if no outlet's crowding changes.
std::optional<ChangeFit> fit_changes(const History& history, const Bounds& bounds, const Options& options,
                                     const Progress& progress);

}  // namespace gpm
