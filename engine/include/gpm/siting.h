// Decisions: where to open, what it takes from whom, and how big the market is.
#pragma once

#include "gpm/surface.h"

namespace gpm {

/// Whose point of view, and what they know.
struct Stake {
    std::optional<std::string> owner;        ///< Unset: every outlet is the user's own.
    std::optional<double> new_demand_share;  ///< Set: transfers are scaled to leave this share of new demand.
};

/// What new outlets take. Both are unknown where the model has no interaction and no share is given.
struct Takings {
    Values taken;
    Values taken_own;
    Values gain;
};

/// Today's outlets with their volumes, observed or else forecast.
class Market {
public:
    /// The fit must outlive the market. Throws Error for an owner that no outlet has.
    Market(const Fit& fit, const Stake& stake, const Progress& progress = {});
    Market(const Fit&& fit, const Stake& stake, const Progress& progress = {}) = delete;
    ~Market();
    Market(const Market&) = delete;
    Market& operator=(const Market&) = delete;

    /// Each site as the only new outlet, selling `sales`.
    Takings takings(const Sites& sites, const Values& sales) const;

    /// For each of the fit's outlets.
    const Values& volumes() const;
    const std::vector<bool>& own() const;
    const Stake& stake() const;

    struct State;
    const State& state() const { return *state_; }

private:
    std::unique_ptr<const State> state_;
};

struct Forecasts {
    Estimates estimates;
    Takings takings;
    std::vector<Interval> gain_intervals;  ///< 95%, of what is really gained: the outlet's own luck is included.
    Notes notes;
};

/// Each site as the only new outlet.
Forecasts forecast(const Market& market, const Sites& sites, const Progress& progress = {});

enum class Objective { gain, sales };

struct PlanOptions {
    Index count = 5;
    Objective objective = Objective::gain;
    /// To own and other new outlets. Unset: half the outlets' spacing, or more in a model without competition.
    std::optional<double> min_spacing;
    /// To anyone's outlet.
    double min_distance = 0;
    /// Places along the area's edge beyond which the data have no outlets: unseen rivals make it look empty.
    Points edge;
    /// Unset: twice the interaction range at most, or the spacing without one; less if that leaves no candidate.
    std::optional<double> edge_buffer;
    /// Stop at the first site that gains less, whatever the objective.
    std::optional<double> min_gain;
    /// Improve the greedy plan by moving one site at a time.
    bool swap = true;
};

struct Transfer {
    Index outlet = 0;
    Index site = 0;  ///< Position in the plan.
    double volume = 0;
};

/// A candidate that the search left out.
struct Dropped {
    enum class Reason { near_own, near_any, near_edge, no_forecast, over_budget };
    Index site = 0;
    Reason reason = Reason::near_own;
};

struct Plan {
    Indices sites;        ///< Among the candidates, best first.
    Forecasts forecasts;  ///< With the whole plan open.
    std::vector<Transfer> transfers;
    double gain = 0;
    Interval gain_interval;  ///< Unknown where nothing in the gain is uncertain.
    double new_demand_share = unknown;
    double edge_buffer = 0;
    double min_spacing = 0;
    double gain_median = unknown;
    Values losses;  ///< For each of today's outlets, with the smallest transfers too.
    std::vector<Dropped> dropped;
    Sites entrants;  ///< The chosen candidates.
};

Plan best_sites(const Market& market, const Sites& candidates, const PlanOptions& options,
                const Progress& progress = {});

/// The part of an area's `edge` that has next to none of the outlets `outside` the area near it.
Points unseen_edge(const Fit& fit, const Points& edge, const Points& outside);

struct VolumeOptions {
    /// Unset: three times today's outlets.
    std::optional<Index> count;
    /// Objective::sales is the published rule; the gain in the total reaches more.
    Objective objective = Objective::gain;
    double min_spacing = 0;
    /// Whether a candidate can take several outlets, as a cell of a map can.
    bool reuse = true;
};

struct MarketVolume {
    Indices sites;  ///< Among the candidates, in the order placed.
    Values totals;  ///< Of the first 1, 2, ... sites.
    std::vector<Interval> intervals;
    double current = unknown;  ///< Today's outlets, by the model.
    /// The same, times the factor by which as many new outlets sell more at the best places than at today's. Unknown if
    /// there is no room for them, or no competition.
    double optimized = unknown;
    Notes notes;
    Index compared = 0;                 ///< How many of today's outlets have a forecast.
    double at_todays_places = unknown;  ///< What the new outlets would sell there.
};

/// Fills an area with outlets one at a time. `today` are the outlets to empty it of, and to compare with. The fit's
/// others stay and compete, unless `today` is empty. Without competition, sites that can be reused get no outlets.
MarketVolume market_volume(const Fit& fit, const Sites& candidates, const Indices& today, const VolumeOptions& options,
                           const Progress& progress = {});

/// Some of today's outlets, with their old and new places. Of those, only the places and covariates are read.
struct Moves {
    Indices outlets;
    Sites from;
    Sites to;
};

struct Proposal {
    Sites open;  ///< The user's own.
    Indices close;
    Sites rivals;  ///< Others' new outlets.
    Moves moves;
};

enum class Action { open, close, move, rival };

/// One part of a proposal.
struct Step {
    Action action = Action::open;
    Index row = 0;
    double own_change = 0;  ///< The steps' add up to the scenario's.
    Interval own_interval;
    double median_change = unknown;  ///< Of the sales of its own outlet.
    bool beyond = false;             ///< Its new place is, as in Estimates.
    bool at_edge = false;            ///< Next to none of today's outlets lie beyond its new place.
    double potential = unknown;      ///< Of an outlet that opens.
};

/// The lists have a row for each of today's outlets, then for each opened one, then for each rival. An interval is
/// unknown where the change is not certain, but nothing in it is treated as uncertain.
struct Scenario {
    Values before;
    Values after;
    std::vector<Interval> change_intervals;
    double total_change = 0;
    double own_change = 0;
    Interval total_interval;
    Interval own_interval;
    double new_demand_share = unknown;  ///< Of the opened outlets' sales, or with none, of the closed ones'.
    Notes notes;
    std::vector<Step> steps;          ///< The moves, closures, openings and rivals, each in the order given.
    std::vector<Transfer> transfers;  ///< What an outlet loses to a step. A gain is negative.
    double retained_share = unknown;  ///< Of the closed own outlets' sales, what the other own ones gain.
    double own_median = unknown;      ///< Of the own change. Where sales are skewed, it is below the mean.
    Sites entrants;                   ///< Those of the rows after today's outlets.
};

Scenario scenario(const Market& market, const Proposal& proposal, const Progress& progress = {});
Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress = {});

/// A plan's figures, laid out as a scenario's. The intervals of today's outlets and of the total are unknown.
Scenario as_scenario(const Market& market, const Plan& plan);

inline constexpr Index max_closures = 1000;

struct ClosureOptions {
    Index count = 3;
    /// Close fewer, if the whole plan would lose more.
    std::optional<double> max_loss;
};

/// The own outlets among the candidates whose closing together loses least. The steps are ranked, the cheapest first.
Scenario best_closures(const Market& market, const Indices& candidates, const ClosureOptions& options,
                       const Progress& progress = {});

struct PeakOptions {
    bool conditional = true;
    Index count = 10;
    /// Unset: the outlets' spacing.
    std::optional<double> min_spacing;
};

struct Peak {
    Index cell = 0;
    double value = 0;
    double sd = 0;
    double radius = 0;  ///< The highest true value nearby lies within this distance with 90% chance.
};

/// The highest local maxima. `positions` gives each cell's column and row in its grid.
std::vector<Peak> peaks(const Fit& fit, const Sites& cells, const std::vector<std::array<int, 2>>& positions,
                        const PeakOptions& options, const Progress& progress = {});

}  // namespace gpm
