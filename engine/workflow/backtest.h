#pragma once

#include "gpm/fit.h"
#include "inference/panel.h"

namespace gpm {

/// Fits the first two thirds of the periods, and forecasts each later opening's first known volume. The forecast is
/// given that period's rivals and the market's growth, so that it is the place that is tested.
Backtest backtest(const Panel& panel, const Values& period_effects, const Fit& whole, const Progress& progress);

}  // namespace gpm
