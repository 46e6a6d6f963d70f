#pragma once

#include "report/plan.h"

namespace potential {

/// The lists have a row for each plan. There is at least one.
struct ShownComparison {
    std::vector<ShownPlan> plans;
    gpm::Labels names;
    gpm::Values p_best;

    /// Its value, or without money, its gain.
    gpm::Values worths() const;
    Index best() const;
};

/// Which plan is best, and how surely.
Finding comparison_headline(const ShownComparison& compared);
/// The best plan needs its explanations.
std::string comparison_report(const ShownComparison& compared, const gpm::Labels& warnings);

}  // namespace potential
