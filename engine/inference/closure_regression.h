// The diversion rule (model/diversion.h), learned from how settled outlets' volumes changed when others closed.
//
// Each pair of consecutive periods gives a row for each outlet with a volume in both. Its change in log volume, less
// what the competition index says of openings, is forecast by the index of the closures, and by each rule of a grid.
// Errors are taken about their mean in each trend. The best rule is kept only if, chosen by ten-fold cross-validation,
// it beats the index on the outlets left out. Its draws come from resampling outlets.
#pragma once

#include "gpm/fit.h"
#include "inference/panel.h"

namespace gpm {

struct LearnedDiversion {
    std::optional<Diversion> rule;
    std::vector<Diversion> draws;
};

/// `competition` has the decay and strength that the model uses.
LearnedDiversion learn_diversion(const Panel& panel, const Parameters& competition, double spacing, std::uint64_t seed,
                                 const Progress& progress);

/// For each row of the panel, 0 outside the latest period: what the rule adds to the change in log volume that the
/// index forecasts from period `before`.
Values gains_beyond_index(const Panel& panel, Index before, const Parameters& competition, const Diversion& rule,
                          const Progress& progress);

}  // namespace gpm
