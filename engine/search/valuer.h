// The expected value of a search's plans, by the stages that settle any scenario.
#pragma once

#include <mutex>

#include "base/cache.h"
#include "base/tuning.h"
#include "search/surroundings.h"
#include "siting/outcomes.h"

namespace gpm {

/// It remembers what it has worked out, and may be called from several threads.
class Valuer {
public:
    explicit Valuer(const Choices& choices)
        : choices_(choices), rules_(choices.market), finder_(choices, rules_.rules()) {}

    /// The value that the plan's business case has.
    double exact(const Selection& plan) const { return settle(plan, true); }
    /// The same, except where what closures pass on is a mean over the draws. That is a hundred times dearer, so it
    /// takes the estimate, and adds the difference that the mean makes to each closure alone.
    double quick(const Selection& plan) const { return quick(plan, nullptr); }
    /// What some steps add to the rest of a plan, by quick values in their surroundings.
    double added(const Selection& rest, const Selection& steps) const;
    /// What the plan would lose without each step: by exact values, or for a long plan, as `added`.
    Values worths(const Selection& plan, const Progress& progress) const;

private:
    // In these three, null stands for the whole market.
    double quick(const Selection& plan, const Surroundings* within) const;
    double settle(const Selection& plan, bool exactly, const Surroundings* within = nullptr) const;
    double work_out(const Selection& plan, bool averaged, const Surroundings* within) const;
    /// The entrants' potentials and then the movers' shifts: a row each, and a column per epoch.
    arma::mat expected(const Selection& plan, const Proposal& proposal) const;

    template <class Key, class Found, class Work>
    Found remembered(std::map<Key, Found>& memory, const Key& key, const Work& work) const;

    const Choices& choices_;
    const Outcomes rules_;
    const SurroundingsFinder finder_;
    mutable std::mutex mutex_;
    // By plan, the centre of the surroundings, and whether it is averaged.
    mutable Cache<std::tuple<Selection, Selection, bool>, double> values_{tuning::thresholds.batch * sizeof(double)};
    mutable std::map<std::pair<Index, Index>, Values> potentials_;  // By site and the outlet that it replaces.
    mutable std::map<Choice, double> shifts_;
    mutable std::map<Choice, double> averaging_;  // What the mean over the draws adds to a closure alone.
};

}  // namespace gpm
