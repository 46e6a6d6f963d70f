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
    /// Unset: twice the interaction range, or the spacing without one; less if that leaves no candidate.
    std::optional<double> edge_buffer;
    /// Stop at the first site that adds less.
    std::optional<double> min_gain;
    /// Improve the greedy plan by moving one site at a time.
    bool swap = true;
};

struct Transfer {
    Index outlet = 0;
    Index site = 0;  ///< Position in the plan.
    double volume = 0;
};

struct Plan {
    Indices sites;        ///< Among the candidates, best first.
    Forecasts forecasts;  ///< With the whole plan open.
    std::vector<Transfer> transfers;
    double gain = 0;
    Interval gain_interval;
    double new_demand_share = unknown;
    double edge_buffer = 0;
    double min_spacing = 0;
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
    double current = unknown;    ///< Today's outlets, by the model.
    double optimized = unknown;  ///< As many as today, placed anew; unknown if there is no room for them.
    Notes notes;
};

/// Fills an empty area with outlets one at a time. `today` are the outlets to compare with.
MarketVolume market_volume(const Fit& fit, const Sites& candidates, const Indices& today, const VolumeOptions& options,
                           const Progress& progress = {});

/// A value for each of today's outlets and then for each opened one.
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
};

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress = {});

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
