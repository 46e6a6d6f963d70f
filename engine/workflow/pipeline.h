// A fit as a pipeline of values:  Data → Search (the specification) → Estimate → Draws,  gathered into a Fit at the
// end.
#pragma once

#include "inference/estimate.h"
#include "inference/panel_regression.h"
#include "inference/place_value.h"

namespace gpm {

/// A fit without its backtest, and what else was found on the way.
struct Solution {
    Fit fit;
    LeaveOneOut left_out;
    Parameters null;  ///< The best without interaction.
    AttributesModel without_place;
    std::optional<Panel> panel;  ///< If the interaction was measured from one.
};

/// The whole pipeline, for outlets and options that have been checked.
Solution solve(const Outlets& outlets, const Options& options, const Progress& progress);

/// The pipeline for one period, whose interaction may have been `measured` already. `notes` are those so far.
Solution solve_period(Outlets outlets, std::optional<PanelEstimate> measured, const Options& options, Notes notes,
                      const Progress& progress);

/// Without the potentials.
Performance left_out_performance(const Fit& fit, const Progress& progress);

/// The problem that a fit solved, with its shrinkage at these parameters.
Problem problem_of(const Fit& fit, const Parameters& at, const Progress& progress);

}  // namespace gpm
