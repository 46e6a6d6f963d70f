#pragma once

#include "gpm/siting.h"
#include "model/competition.h"

namespace gpm {

/// How sales move between outlets, under the estimate or one draw.
struct TransferRule {
    Decay decay;
    double strength = 0;
    /// Transfers follow these. They differ from the above only where the model has no competition and the user gives
    /// a share of new demand: the transfers then need a pattern, and decay over the outlets' spacing.
    Decay transfer_decay;
    double transfer_strength = 0;
    std::optional<double> new_demand_share;
    /// Whether what the share would take from an outlet beyond its volume is passed on to the others.
    bool spreads_excess = true;
    std::optional<Diversion> diversion;  ///< If set, it says where a closed outlet's sales go.

    TransferRule(const Fit& fit, const Parameters& parameters, const Stake& stake)
        : decay(parameters.decay),
          strength(parameters.strength),
          transfer_decay(decay),
          transfer_strength(strength),
          new_demand_share(stake.new_demand_share),
          diversion(fit.changes ? fit.changes->diversion : std::nullopt) {
        if (!new_demand_share || (fit.interacts() && strength < 0)) return;
        transfer_strength = -1;
        transfer_decay = {fit.spacing, 1, 0};
    }

    bool transfers() const { return transfer_strength != 0; }

    /// What an outlet loses when its crowd grows by this logarithm, or gains when it shrinks so because of a `closing`.
    double moved(double volume, double log_growth, bool closing) const {
        return volume *
               (closing ? -share_lost(-log_growth, transfer_strength) : share_lost(log_growth, transfer_strength));
    }

    /// Multiplies an outlet's raw transfers: to match the share of new demand, or so as not to exceed its own sales.
    double scale(double sales, double raw) const {
        if (raw == 0) return 0;
        const double ratio = std::max(sales, 0.0) / std::abs(raw);
        return new_demand_share ? (1 - *new_demand_share) * ratio : std::min(1.0, ratio);
    }

    /// Whether the two have the same sums over distances.
    bool is_alike(const TransferRule& other) const {
        return (strength == 0) == (other.strength == 0) && (strength == 0 || decay == other.decay) &&
               transfers() == other.transfers() && (!transfers() || transfer_decay == other.transfer_decay);
    }
};

}  // namespace gpm
