#pragma once

#include "gpm/fit.h"
#include "inference/panel.h"

namespace gpm {

/// Fits the first two thirds of the periods alone, and forecasts each later opening as the only new outlet, with its
/// owner, attributes and age. An opening is scored by its first volume at a year or older, or else by its last.
/// A forecast is for the market as it was, so each is scaled by the market's growth and by the change in its rivals.
Backtest backtest(const Panel& panel, const Fit& whole, const Progress& progress);

}  // namespace gpm
