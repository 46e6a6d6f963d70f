#pragma once

#include "fitting/selection.h"

namespace gpm {

/// The bounds of a fit: its options', with the interaction held where openings and closures have measured it.
Bounds fit_bounds(const Fit& fit);

/// From rough peaks to the fit's estimate, diagnostics and draws. Returns the best parameters without interaction.
Parameters conclude(Fit& fit, const Explored& explored, const Progress& progress);

/// Sets the fit's lift and leave-one-out R² from its estimate.
void score_left_out(Fit& fit, const Problem& problem);

}  // namespace gpm
