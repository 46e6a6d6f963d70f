// What to open, close and move together, within a budget and rules.
#pragma once

#include "gpm/business.h"

namespace gpm {

/// If all these outlets of the user's leave, one must open at or move to one of these candidates.
struct Zone {
    Indices outlets;
    Indices sites;
};

struct PlanRequest {
    Sites candidates;
    std::vector<Cost> opening_costs;  ///< One per candidate, or one for all. None means that opening is free.
    Indices must_open;                ///< Only distances that are set bind these, and no default.
    PlanOptions openings;             ///< Its count is the most to open. Only that and its distances are read.

    Indices outlets;                  ///< The user's own that may close or move, each once.
    std::vector<Cost> closing_costs;  ///< As the opening costs. An outlet that moves saves the yearly one.
    Sites homes;                      ///< Those outlets' places and covariates. Only moves need them.
    Index max_close = max_closures;
    Index max_move = 0;
    std::optional<double> move_distance;  ///< Unset: default_move_distance.

    double budget = infinity;  ///< Of one-off costs.
    std::vector<Zone> zones;
    std::optional<Money> money;  ///< Unset: the plan is the one that gains most in sales.
};

/// As far as an outlet's customers are taken to follow it.
inline double default_move_distance(const Fit& fit) {
    return 4 * fit.spacing;
}

/// `spacing` is between new outlets, and `clearance` from the user's own of today.
enum class Rule {
    max_open,
    max_close,
    max_move,
    budget,
    spacing,
    one_step_each,
    clearance,
    zones,
    must_open,
    min_distance,
    edge_buffer
};

/// The candidates that must open cannot do so without breaking this rule.
class RulesConflict : public Error {
public:
    explicit RulesConflict(Rule broken, std::optional<Index> candidate = {})
        : Error("The candidates that must open break another of the plan's rules."), rule(broken), site(candidate) {}
    Rule rule;
    std::optional<Index> site;  ///< If one alone breaks it.
};

struct ChosenStep {
    std::optional<Index> outlet;  ///< Among the request's, the one that closes or moves.
    std::optional<Index> site;    ///< Among its candidates.
    double worth = 0;             ///< What the plan loses without it.
};

struct BestPlan {
    std::vector<ChosenStep> steps;  ///< The greatest worth first. The scenario's steps are in this order too.
    BusinessCase business;
    std::vector<Dropped> dropped;
    double min_spacing = 0;
    double edge_buffer = 0;
    bool is_exhaustive = false;  ///< Every plan was tried.
};

/// The plan with the greatest expected value. It has no steps where nothing pays.
BestPlan best_plan(const Market& market, const PlanRequest& request, const Progress& progress = {});

}  // namespace gpm
