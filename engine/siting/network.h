#pragma once

#include "algebra/algebra.h"
#include "algebra/kernels.h"
#include "core/nearest.h"
#include "core/parallel.h"
#include "gpm/siting.h"
#include "model/rivals.h"

namespace gpm {

/// How outlets compete, under the estimate or one draw.
struct Competition {
    Decay decay;
    double strength = 0;
    /// Transfers follow these. They differ from the above only where the model has no interaction and the user gives
    /// a share of new demand: the transfers then need a pattern, and fade over the outlets' spacing.
    Decay transfer_decay;
    double transfer_strength = 0;
    std::optional<double> new_demand_share;

    Competition(const Fit& fit, const Parameters& parameters, const Stake& stake);

    /// Multiplies an outlet's raw transfers: to match the share of new demand, or so as not to exceed its own sales.
    double transfer_scale(double sales, double raw) const;
    /// Whether the two have the same sums over distances.
    bool is_alike(const Competition& other) const;
};

/// The competition under each of some draws.
struct Competitions {
    std::vector<Competition> of_draw;
    std::vector<Indices> alike;  ///< The draws, in groups.

    Competitions(const Fit& fit, const std::vector<Parameters>& draws, const Stake& stake);

    /// On the engine's threads, calls `prepare(competition)` once for each group, and `use(prepared, draw)` for each
    /// of its draws.
    template <class Prepare, class Use>
    void each(const Progress& progress, const Prepare& prepare, const Use& use) const {
        parallel_for(alike.size(), progress, [&](Index group) {
            const Indices& draws = alike[group];
            const auto prepared = prepare(of_draw[draws[0]]);
            parallel_for(draws.size(), progress.silent(), [&](Index k) { use(prepared, draws[k]); });
        });
    }
};

/// Outlets that are open.
struct Network {
    Points places;
    Values log_attractiveness;
    Values volumes;  ///< Never negative.
    std::vector<bool> own;
    Rivals rivals;
    Nearest nearest;

    Network(Points where, Values logs, Values sales, std::vector<bool> is_own);

    /// 1 + the sum of f at some of the outlets.
    Values crowds(const Indices& outlets, const Decay& decay, const Progress& progress) const;
    /// Some of the outlets, ready for kernels::losses.
    std::vector<kernels::Loser> losers(const Indices& outlets, const Decay& decay, const Progress& progress) const;
    /// The outlets that movers at these places can draw on under this decay, ascending.
    Indices reached(const Points& movers, const Decay& decay, const Progress& progress) const;
};

struct Market::State {
    const Fit& fit;
    Stake stake;
    Progress progress;
    Values volumes;  ///< Observed, else forecast, else the median.
    std::unique_ptr<const Network> network;
    Competition competition;
    std::vector<kernels::Loser> losers;  ///< All the outlets, if there are transfers.
};

/// Outlets that open or close, with what each sells.
struct Movers {
    Points places;
    Values log_attractiveness;
    Values sales;
};

}  // namespace gpm
