// Cannibalisation. When movers m open, the index of outlet i rises by  log(1 + sum of f_im / crowd_i),  and it loses
// that `share_lost` of its volume. When they close, the index falls by as much, and the outlet gains.
//
// That is shared among the movers in proportion to f_im. Each mover's transfers are then scaled by the rule.
#pragma once

#include <map>

#include "siting/network.h"

namespace gpm {

/// Outlets that open or close beside a network, which is without them.
///
/// It holds the sums over distances, which are the dear part, and serves every rule that is alike.
class Cannibalisation {
public:
    Cannibalisation(const Network& network, const TransferRule& rule, const Competitors& movers,
                    const Progress& progress);

    /// What movers with these sales take from outlets with these volumes, or if they are `closing`, hand to them.
    std::vector<Transfer> transfers(const TransferRule& rule, const Values& volumes, const Values& sales,
                                    bool closing) const;

private:
    Indices outlets_;    // Those that a mover may draw on. The next three count outlets by their position here.
    Values log_growth_;  // Of the crowds.
    std::vector<Transfer> parts_;  // Each mover's share of that growth.
    Indices nearest_outlets_;      // For each mover, if a share of new demand is given.
};

/// Adds up the transfers between each site and each outlet.
class TransferSums {
public:
    void add(const Transfer& transfer) { sums_[{transfer.site, transfer.outlet}] += transfer.volume; }
    std::vector<Transfer> list() const {
        return each(sums_, [](const auto& sum) { return Transfer{sum.first.second, sum.first.first, sum.second}; });
    }

private:
    std::map<std::pair<Index, Index>, double> sums_;
};

/// Adds transfers to a list. Rules that are alike give the same pairs in the same order, and those are summed.
void add_alike(std::vector<Transfer> more, std::vector<Transfer>& list);

/// By site and then by size, without the smallest 0.1% of each site's.
std::vector<Transfer> main_transfers(std::vector<Transfer> transfers);

/// A set of new outlets, all open.
struct Settlement {
    Values sales;
    Values taken;
    Values taken_own;
    std::vector<Transfer> transfers;

    double gain() const { return sum(sales) - sum(taken_own); }
};

/// Entrants that open together beside a network, which must outlive this. It too serves every rule that is alike.
class Opening {
public:
    Opening(const Network& network, const TransferRule& rule, const Competitors& entrants, const Progress& progress);

    Settlement settle(const TransferRule& rule, const Values& volumes, Values potentials) const;

private:
    const Network& network_;
    Cannibalisation cannibalisation_;
    arma::vec crowds_;  // At each entrant, from the network and the other entrants.
};

}  // namespace gpm
