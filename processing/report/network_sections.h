// The fit report's sections on competition, age and history. Each is left out where it has nothing to say.
#pragma once

#include "gpm/fit.h"
#include "report/page.h"

namespace potential {

void add_competition_curve(Page& page, const gpm::Fit& fit);
void add_changes(Page& page, const gpm::Fit& fit);
void add_ramp_up(Page& page, const gpm::Fit& fit);
/// For a fit with changes.
void add_backtest(Page& page, const gpm::Fit& fit, const std::string& unit);

}  // namespace potential
