// The expected value of a search's plans, by the stages that settle any scenario.
#pragma once

#include <mutex>

#include "base/cache.h"
#include "base/tuning.h"
#include "search/choices.h"
#include "siting/outcomes.h"

namespace gpm {

/// It remembers what it has worked out, and may be called from several threads.
class Valuer {
public:
    explicit Valuer(const Choices& choices) : choices_(choices), rules_(choices.market) {}

    /// The value that the plan's business case has.
    double exact(const Selection& plan) const { return settle(plan, true); }
    /// The same, except where what closures pass on is a mean over the draws. That is a hundred times dearer, so it
    /// takes the estimate, and adds the difference that the mean makes to each closure alone.
    double quick(const Selection& plan) const;

private:
    double settle(const Selection& plan, bool exactly) const;
    double work_out(const Selection& plan, bool averaged) const;
    /// The entrants' potentials and then the movers' shifts: a row each, and a column per epoch.
    arma::mat expected(const Selection& plan, const Proposal& proposal) const;

    template <class Key, class Found, class Work>
    Found remembered(std::map<Key, Found>& memory, const Key& key, const Work& work) const;

    const Choices& choices_;
    const Outcomes rules_;
    mutable std::mutex mutex_;
    mutable Cache<std::pair<Selection, bool>, double> values_{tuning::thresholds.batch * sizeof(double)};
    mutable std::map<std::pair<Index, Index>, Values> potentials_;  // By site and the outlet that it replaces.
    mutable std::map<Choice, double> shifts_;
};

}  // namespace gpm
