// The body of the plan report.
#pragma once

#include "report/plan.h"

namespace potential {

/// The maps, the table of the steps, and a section for each.
void add_steps(Page& page, const ShownPlan& plan);
/// The winners and losers.
void add_owners(Page& page, const ShownPlan& plan);

}  // namespace potential
