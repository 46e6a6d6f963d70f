#pragma once

#include "siting/network.h"

namespace gpm {

/// A set of new outlets, all open.
struct Settlement {
    Values sales;
    Values taken;
    Values taken_own;
    std::vector<Transfer> transfers;

    double gain() const { return sum(sales) - sum(taken_own); }
};

/// Outlets that open or close beside a network, which is without them and must outlive this.
///
/// It holds the sums over distances, which are the dear part, and serves every competition that is `alike`.
class Move {
public:
    /// The movers' sales are not read.
    Move(const Network& network, const Competition& competition, const Movers& movers, const Progress& progress);

    /// What movers with these sales take from outlets with these volumes, or if they are `closing`, hand to them.
    std::vector<Transfer> transfers(const Competition& competition, const Values& volumes, const Values& sales,
                                    bool closing) const;
    Settlement settle(const Competition& competition, const Values& volumes, Values potentials) const;

private:
    const Network& network_;
    Values crowds_;      // At each mover: 1 + the sum of f over the network and the other movers.
    Indices outlets_;    // Those that a mover may draw on. The next three count outlets by their position here.
    Values log_growth_;  // Of each one's crowd.
    std::vector<Transfer> parts_;  // Each mover's share of that growth.
    Indices nearest_;              // To each mover, if a share of new demand is given.
};

/// `lone` gives the sites' potentials as their sales.
Settlement settle(const Network& network, const Competition& competition, const Movers& lone, const Progress& progress);

}  // namespace gpm
