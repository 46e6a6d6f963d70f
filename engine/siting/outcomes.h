// The outcomes from which every interval of a gain or a change is read.
//
// A site's outcomes are evenly spaced quantiles of its sales, whose law is the forecast's. Outcome k has the transfers
// of draw k, counted round. For several sites, each one's quantiles are put in the order of its values in a conditional
// simulation (ensemble copula coupling), so that near sites err together. A plan of one site so has that site's own
// interval, and where nothing is taken, that is the interval of its sales.
#pragma once

#include "prediction/draw_predictor.h"
#include "siting/network.h"

namespace gpm {

/// For each site as the only new outlet: of its sales less what it takes from own outlets.
std::vector<Interval> lone_gain_intervals(const Market::State& market, const Competitors& entrants,
                                          const Estimates& estimates);

/// The outcomes of some sites that open together, or of none.
class Outcomes {
public:
    explicit Outcomes(const Market::State& market);
    /// `estimates` are those of each site as the only new outlet.
    Outcomes(const Market::State& market, const DrawPredictor& predictor, const Sites& sites,
             const Estimates& estimates, const Progress& progress);

    Index size() const { return potentials_.n_cols; }
    const std::vector<TransferRule>& rules() const { return rules_; }
    /// The rules' positions, in groups that are alike.
    const std::vector<Indices>& alike() const { return alike_; }

    /// On the engine's threads, calls `prepare(rule)` once for each group of rules, and then for each of their outcomes
    /// `use(prepared, rule, the sites' potentials, outcome)`.
    template <class Prepare, class Use>
    void visit(const Progress& progress, const Prepare& prepare, const Use& use) const {
        parallel_for(alike_.size(), progress, [&](Index group) {
            const Indices& some = alike_[group];
            const auto prepared = prepare(rules_[some[0]]);
            const Indices outcomes =
                where(size(), [&](Index k) { return std::binary_search(some.begin(), some.end(), k % rules_.size()); });
            parallel_for(outcomes.size(), progress.silent(), [&](Index o) {
                const Index k = outcomes[o];
                use(prepared, rules_[k % rules_.size()], to_values(potentials_.col(k)), k);
            });
        });
    }

private:
    std::vector<TransferRule> rules_;
    std::vector<Indices> alike_;
    arma::mat potentials_;  // A row per site and a column per outcome.
};

}  // namespace gpm
