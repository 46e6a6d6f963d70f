// A fit as a pipeline of values:  Data → Search (the specification) → Estimate → Draws,  gathered into a Fit at the
// end.
#pragma once

#include "inference/estimate.h"
#include "inference/leave_one_out.h"
#include "inference/panel_regression.h"

namespace gpm {

/// One period's outlets, with what the earlier periods say of their interaction.
struct Data {
    Outlets outlets;
    double spacing = 0;
    std::optional<PanelEstimate> measured;

    /// The options' bounds, with the interaction held where it was measured.
    Bounds bounds(const Options& options) const;
};

/// A fit without its backtest, and what else was found on the way.
struct Solution {
    Fit fit;
    LeaveOneOut left_out;
    Parameters null;             ///< The best without interaction.
    std::optional<Panel> panel;  ///< If the interaction was measured from one.
};

/// The whole pipeline, for outlets and options that have been checked.
Solution solve(const Outlets& outlets, const Options& options, const Progress& progress);

/// The pipeline from an estimate on. `notes` are those so far.
Solution complete(Data data, const Search& search, const Estimate& direct, const Options& options, Notes notes,
                  const Progress& progress);

}  // namespace gpm
