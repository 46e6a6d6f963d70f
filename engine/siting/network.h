#pragma once

#include "model/competition.h"
#include "siting/transfer_rule.h"
#include "spatial/nearest.h"

namespace gpm {

/// Outlets that are open.
struct Network {
    Competitors outlets;
    Values volumes;  ///< Never negative.
    std::vector<bool> own;
    CompetitionIndex index;
    Nearest nearest;

    Network(Competitors open, const Values& sales, std::vector<bool> is_own);

    Index size() const { return outlets.size(); }
    std::vector<Incumbent> incumbents(const Indices& which, const Decay& decay, const Progress& progress) const;
    /// Ascending: the outlets within reach of some movers, and perhaps a few more.
    Indices reached(const Competitors& movers, const Decay& decay) const;
    /// A share of new demand must leave the rest to come from somewhere: for a mover that reaches nobody, from here.
    Neighbour nearest_to(const Competitor& mover) const { return nearest.closest(mover.place, 1)[0]; }
    /// Nothing if all are gone.
    std::optional<Neighbour> nearest_staying(const Point& place, const std::function<bool(Index)>& is_gone) const;
};

/// Of some of the fit's outlets. Today is before any merger.
Estimates forecast_today(const Fit& fit, const Indices& outlets, Surface::Detail detail, const Progress& progress);

struct Market::State {
    const Fit& fit;
    Stake stake;
    Progress progress;
    Values volumes;  ///< Observed, else forecast, else the median.
    TransferRule rule;
    Network network;

    State(const Fit& model, const Stake& whose, const Progress& reporter);
    /// The same market with other volumes.
    State(const State& today, Values sales);
};

}  // namespace gpm
