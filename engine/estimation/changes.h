// The interaction, measured from how outlets' volumes change when others open and close.
#pragma once

#include "estimation/problem.h"

namespace gpm {

/// The rows of several periods, linked into outlets.
struct History {
    Outlets rows;
    Indices outlet;  ///< For each row. An outlet that moves becomes a new one.
    Index outlet_count = 0;
    std::vector<Indices> by_period;
    Indices first_period;  ///< For each outlet.
    Indices last_period;
};

/// Throws Error if there are no ids, or an id has two rows in one period.
History link_periods(const Outlets& rows, double spacing, Notes& notes);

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
