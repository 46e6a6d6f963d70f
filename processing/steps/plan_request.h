// The choices and the rules of "Make a plan", from its parameters.
#pragma once

#include "gpm/planning.h"
#include "steps/candidates.h"
#include "steps/money.h"

namespace potential {

/// MAY_CLOSE, the limits, the budget and the zones.
void declare_plan_rules(Declarations& declare);
/// Whether any outlet may open or move.
bool needs_sites(const Run& run);

struct AskedPlan {
    gpm::PlanRequest request;
    std::optional<Candidates> candidates;
    StepCosts opening;  ///< For each row of CANDIDATES.
    StepCosts closing;  ///< For each of the request's outlets. Empty without MAY_CLOSE.

    AskedPlan(LoadedModel& loaded, const gpm::Market& market, Run& run);
    /// Ends the run with a message that names the rules.
    [[noreturn]] void refuse(const gpm::RulesConflict& conflict, const Run& run) const;

private:
    void read_sites(LoadedModel& loaded, Run& run);
    void read_outlets(LoadedModel& loaded, const gpm::Market& market, Run& run);
    void read_zones(const LoadedModel& loaded, const gpm::Market& market, const Rows& rows);
};

}  // namespace potential
