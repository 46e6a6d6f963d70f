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
    double noticeable = 0;  ///< An outlet of a lesser weight hardly changes what this one loses.
};
using Closables = std::vector<const Closable*>;

/// What the outlets that stay gain from one closure, before the rule scales it.
struct PassedOn {
    double total = 0;
    double own = 0;

    void add(double amount, bool is_own) { total += amount, own += is_own ? amount : 0; }
};

class ClosureLosses {
public:
    /// The market must outlive this.
    explicit ClosureLosses(const Market::State& market) : ClosureLosses(market, market.rule) {}
    ClosureLosses(const Market::State& market, const TransferRule& rule);

    const Network& network() const { return network_; }
    Closable closable(Index outlet) const;
    double of(const Closables& plan) const;

    /// What an outlet gains for each unit of weight, where that of all the closed ones on it comes to `weight`.
    double gain_per_weight(Index outlet, double weight) const;
    double of(Index outlet, PassedOn passed, const std::function<bool(Index)>& is_closed) const;

private:
    const Network& network_;
    TransferRule rule_;
    Values crowds_;
    std::optional<RecipientFinder> finder_;
};

/// The loss of a plan that changes by one closure at a time. Each costs as much in a long plan as in a short one.
class RunningLoss {
public:
    /// The losses, and each closable while it is closed, must outlive this.
    explicit RunningLoss(const ClosureLosses& losses);

    bool is_closed(Index outlet) const { return closed_[outlet] != nullptr; }
    void change(const Closable& closable, bool closes);
    /// What one more closure adds. `roughly`, its faint weights change no gain per weight.
    double added(const Closable& next, bool roughly) const;

private:
    const ClosureLosses& losses_;
    const Network& network_;
    // For each outlet:
    Closables closed_;                                           // Null while it is open.
    std::vector<PassedOn> passed_;                               // While it is closed.
    std::vector<std::vector<std::pair<Index, double>>> givers_;  // The closed ones that reach it, with their weights.
    Values weights_;                                             // The sum of those.
    Values gains_;                                               // For each unit of that; 0 while it is closed.
};

}  // namespace gpm
