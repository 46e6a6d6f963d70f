// How well a model forecasts outlets that it has not seen.
#pragma once

#include "gpm/fit.h"

namespace gpm {

struct FoldOptions {
    Index folds = 10;
    /// Set: whole squares of this side are held out together, which tests forecasts far from any known volume.
    std::optional<double> block_size;
    std::uint64_t seed = 1;
};

struct Score {
    double rmse = unknown;  ///< In the volumes' unit.
    double r2 = unknown;    ///< Of the volume, or of its logarithm on that scale.
};

/// The lists follow Fit::observed.
struct Validation {
    Indices folds;
    Values forecast;
    Values low;
    Values high;
    double coverage = unknown;
    Score model;
    Score without_interaction;
    Score covariates_alone;
    Score mean;
};

/// Fits the model again for each fold, with all its choices but those made from earlier periods. Held-out outlets still
/// compete.
Validation cross_validate(const Fit& fit, const FoldOptions& options = {}, const Progress& progress = {});

}  // namespace gpm
