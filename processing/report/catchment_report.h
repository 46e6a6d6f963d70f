#pragma once

#include <set>

#include "input/population.h"
#include "report/page.h"

namespace potential {

/// What the people of some part of the area buy.
struct AreaSales {
    double people = 0;
    double sales = 0;
    double own_sales = 0;
    std::string leader;  ///< The owner that sells most there.

    double share() const { return own_sales / sales; }
    double per_head() const { return sales / people; }
};

/// The market as it is today, or after a plan.
struct SpreadSales {
    double sold = 0;           ///< By all the outlets.
    gpm::Purchases purchases;  ///< At the cells of Population::in_area.
    AreaSales area;
    std::vector<AreaSales> zones;
    double in_zones = gpm::unknown;  ///< The area's sales that lie in any zone.

    /// A difference of sums that is mere rounding counts as 0.
    double beyond_rounding(double sales) const { return sales <= 1e-6 * sold ? 0 : sales; }
    double outside_area() const { return beyond_rounding(sold - area.sales); }
    double outside_zones() const { return beyond_rounding(area.sales - in_zones); }
};

struct ShownCatchments {
    const gpm::Model& model;
    const MetricCrs& metric;
    const gpm::Streets* streets;
    std::optional<std::string> owner;
    double range;
    const Population& population;
    Coordinates outlets;  ///< In the CRS of the population's grid.
    std::vector<bool> own;
    gpm::Labels zone_names;
    SpreadSales now;
    std::optional<SpreadSales> before;           ///< Set if `now` is after a plan.
    double forecast_sales = 0;                   ///< Of today's outlets without known sales.
    std::map<std::string, Index> outlet_counts;  ///< In the area, by owner.
    std::set<std::string> owners_without_sales;  ///< The owners that have no outlet with known sales.
    bool is_range_given = false;
    bool is_whole_market = false;
    std::optional<gpm::CatchmentCalibration> calibration;

    /// Whether those owners hold over a twentieth of the area's outlets. One owner's sales say nothing of a rival's, so
    /// there are then no shares of sales.
    bool shares_are_guesses() const { return outlet_share(owners_without_sales) > 0.05; }
    double outlet_share(const std::set<std::string>& owners) const;
};

/// The range, and where it comes from.
std::string range_sentence(const ShownCatchments& market);
/// How well the rule fits customers: the user's, or others'.
std::string evidence_sentence(const ShownCatchments& market);
/// Everyone buys somewhere, so a given range that leaves many with next to nothing is doubtful. Empty if it does not.
std::string range_doubt(const ShownCatchments& market);
/// How much of the sales is forecast, and how much falls in the area and in the zones.
std::string balance_sentence(const ShownCatchments& market);

std::string catchment_report(const ShownCatchments& market, const gpm::Labels& warnings);

}  // namespace potential
