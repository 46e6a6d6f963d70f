// What closures lose: their outlets' sales less what the other own outlets gain. It is worked out as
// cannibalisation.h or diverted_sales.h does, but from weights that are kept, which is far quicker.
#pragma once

#include "model/diversion.h"
#include "siting/network.h"

namespace gpm {

/// An outlet that may close, with its weight on each that it reaches, or by a diversion rule, each one's pull.
struct Closable {
    Index outlet = 0;
    std::vector<std::pair<Index, double>> weights;
    double pulls = 0;  ///< Their sum, with that of going elsewhere.
};
using Closables = std::vector<const Closable*>;

class ClosureLosses {
public:
    /// The market must outlive this.
    explicit ClosureLosses(const Market::State& market) : ClosureLosses(market, market.rule) {}
    ClosureLosses(const Market::State& market, const TransferRule& rule);

    Closable closable(Index outlet) const;
    /// Whether closing one can noticeably change what closing the other loses.
    bool interact(const Closable& a, const Closable& b) const;
    double of(const Closables& plan) const;

private:
    double by_diversion(const Closables& plan) const;
    bool nearest_is_own(const Closable& closed, const Closables& plan) const;

    const Network& network_;
    TransferRule rule_;
    Values crowds_;
    std::optional<RecipientFinder> finder_;
};

}  // namespace gpm
