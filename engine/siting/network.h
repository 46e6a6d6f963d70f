#pragma once

#include "algebra/algebra.h"
#include "algebra/kernels.h"
#include "core/nearest.h"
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
    /// All the outlets, ready for kernels::losses.
    std::vector<kernels::Loser> losers(const Decay& decay, const Progress& progress) const;
};

struct Market::State {
    const Fit& fit;
    Stake stake;
    Progress progress;
    Values volumes;  ///< Observed, else forecast, else the median.
    std::unique_ptr<const Network> network;
    Competition competition;
    std::vector<kernels::Loser> losers;
};

/// Outlets that open or close, with what each sells.
struct Movers {
    Points places;
    Values log_attractiveness;
    Values sales;
};

/// What the movers take from the network's outlets, or if they are `closing`, hand to them. The network is without
/// them.
std::vector<Transfer> transfers(const Network& network, const Competition& competition, const Movers& movers,
                                bool closing, const Progress& progress);

/// A set of new outlets, all open.
struct Settlement {
    Values factors;
    Values sales;
    Values taken;
    Values taken_own;
    std::vector<Transfer> transfers;

    double gain() const { return sum(sales) - sum(taken_own); }
};

/// `lone` gives the sites' potentials as their sales.
Settlement settle(const Network& network, const Competition& competition, Movers lone, const Progress& progress);

}  // namespace gpm
