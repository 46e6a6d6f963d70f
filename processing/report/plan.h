#pragma once

#include "gpm/reasons.h"
#include "report/board.h"

namespace potential {

/// A scenario with all that it takes to show it. The network has the scenario's rows.
struct ShownPlan : ShownNetwork {
    gpm::BusinessCase business;  ///< Without money, only its scenario is read.
    std::optional<gpm::Money> money;
    gpm::Values worths;  ///< For each step of a plan that was chosen, what it loses without it.
    bool is_ranked = false;
    bool is_by_sales = false;  ///< The ranking is by the new outlets' own sales.
    /// For each step: of a new outlet's forecast, or of what a closing one's place should give.
    std::vector<gpm::Explanation> explanations;

    const gpm::Scenario& scenario() const { return business.scenario; }
    /// Of the steps that do this.
    gpm::Indices rows_of(gpm::Action action) const;
    /// Whether all the steps are other owners', in a model that cannot tell their effect.
    bool is_unknown() const;
    /// For its sales in so many periods, and for its value.
    Amounts sales_amounts(double periods = 1) const;
    Amounts value_amounts() const;
};

/// The plan's gain or loss, with its interval or the reason why it has none.
Finding plan_headline(const ShownPlan& plan);
/// What to open, close and move, by name.
std::string decision_text(const ShownPlan& plan);
/// Why a step can show a smaller gain than one that ranks below it. Empty if the steps have no ranks.
std::string ranking_text(const ShownPlan& plan);

std::string plan_report(const ShownPlan& plan, const gpm::Labels& warnings);

}  // namespace potential
