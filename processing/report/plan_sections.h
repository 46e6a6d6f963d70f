// The body of the plan report.
#pragma once

#include "report/plan.h"
#include "report/site_map.h"

namespace potential {

/// The plan must have steps.
SiteMap map_of(const ShownPlan& plan);
void add_step_tables(Page& page, const ShownPlan& plan);
void add_step_cards(Page& page, const ShownPlan& plan, const SiteMap& map);
/// The winners and losers.
void add_owners(Page& page, const ShownPlan& plan);

}  // namespace potential
