// What the outlets that stay gain from those that leave, in a model with a diversion rule.
//
// Customers follow an outlet that arrives in a leaver's place. With A the arrivals' pull, at most 1, and R that of all
// else, the share that follows is  A (R + 1) / (R + A):  all of them on the very spot, and none far away. For that
// share the competition index applies, as it does to the arrival, so a move to nowhere changes nothing.
#pragma once

#include "model/diversion.h"
#include "siting/network.h"

namespace gpm {

class DivertedSales {
public:
    /// It finds nobody where the market has no such rule. The typical sales are the staying outlets', unless given.
    DivertedSales(const Market::State& market, const Network& staying, const Competitors& leaving,
                  const Competitors& arriving, std::optional<double> typical);

    /// The staying outlets that can gain, some of them several times.
    Indices reached() const;

    /// From leavers with these sales. `by_index` are the gains by the competition index alone. An outlet may gain twice
    /// from one leaver.
    std::vector<Transfer> transfers(const TransferRule& rule, const Values& sales,
                                    std::vector<Transfer> by_index) const;

private:
    std::vector<Recipients> staying_;  // For each leaver, as is the next.
    std::vector<Recipients> arriving_;
};

}  // namespace gpm
