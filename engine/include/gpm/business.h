// What a plan is worth. With gain_t the change in the user's sales in year t, against doing nothing,
//
//     value = sum over t of (1 + rate)^-t (margin (1 + growth)^t gain_t - yearly costs) - one-off costs.
//
// In year t a new outlet is t years old, and today's outlets are t years older, with the plan and without.
#pragma once

#include "gpm/siting.h"

namespace gpm {

inline constexpr Index max_years = 50;

struct Money {
    double margin = 1;  ///< The share of sales that is left to pay an outlet's costs.
    Index years = 5;
    double discount_rate = 0.08;
    double growth = 0;
};

/// What a step adds to the user's costs. A saving is negative.
struct Cost {
    double once = 0;
    double yearly = 0;

    Cost operator+(const Cost& other) const { return {once + other.once, yearly + other.yearly}; }
};

struct Value {
    double npv = unknown;
    Interval interval;  ///< Unknown where nothing in the value is treated as uncertain.
    double median = unknown;
    double p_pays = unknown;
    /// The years until the undiscounted expected sum passes 0 and stays there. Unknown if it does not.
    double payback = unknown;
};

/// Sales are a whole year's, with the growth.
struct Year {
    double baseline = 0;  ///< The user's sales without the plan.
    double gain = 0;
    Interval gain_interval;
    double cash = 0;  ///< The margin on the gain, less the yearly costs.
};

/// How many of the fit's periods make a year: 12 for months, and 1 if they have no dates.
double periods_per_year(const Outlets& outlets);

/// Each site as the only new outlet. There is a cost for each.
std::vector<Value> site_values(const Market& market, const Sites& sites, const std::vector<Cost>& costs,
                               const Money& money, const Progress& progress = {});

struct CostedProposal {
    Proposal proposal;
    /// One for each move, closure and opening, in that order. Those of other owners' outlets do not count.
    std::vector<Cost> costs;
};

/// Without money, only the scenario and the costs are set.
struct BusinessCase {
    Scenario scenario;
    std::vector<Cost> costs;  ///< For each of the scenario's steps, as are the `step_values`.
    Cost cost;                ///< Their sum.
    Value value;
    std::vector<Value> step_values;  ///< They add up to the plan's.
    std::vector<Year> years;
};

BusinessCase business_case(const Market& market, const CostedProposal& plan, const std::optional<Money>& money,
                           const Progress& progress = {});

/// The lists have a row for each plan.
struct Comparison {
    std::vector<BusinessCase> cases;
    Values p_best;  ///< By value, or without money, by gain. A tie is shared.
};

/// What the plans have in common has the same luck in all of them.
Comparison compare(const Market& market, const std::vector<CostedProposal>& plans, const std::optional<Money>& money,
                   const Progress& progress = {});

}  // namespace gpm
