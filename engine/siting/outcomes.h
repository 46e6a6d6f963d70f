// The outcomes from which every interval of a gain or a change is read.
//
// Outcome k has the transfers of draw d = k, counted round. In it, site j scores  m_jd + s_j z_jk:  its mean under that
// draw, plus the rest of its SD times a normal score. Its sales are evenly spaced quantiles of its forecast, handed out
// in the order of those scores (ensemble copula coupling). A lone site's z ascend with k. So do the first of several
// sites', and the others' follow a conditional simulation, so that near sites err together. A plan of one site so has
// that site's own interval, and where nothing is taken, that is the interval of its sales.
#pragma once

#include "prediction/draw_predictor.h"
#include "siting/network.h"

namespace gpm {

/// The 2.5% and 97.5% points fall on one each.
inline constexpr Index outcome_count = 401;

/// 0 for what is only the rounding of figures of this size.
inline double beyond_rounding(double value, double size) {
    return std::abs(value) <= 1e-7 * size ? 0 : value;
}

/// The central 95% of the outcomes. Unknown if it has no width beyond rounding.
Interval outcome_interval(const arma::vec& outcomes, double size);

/// Each site as the only new outlet.
struct LoneForecasts {
    Estimates estimates;
    arma::mat means;  ///< A row per draw of the outcomes and a column per site.
    double lowest;

    LoneForecasts(const DrawPredictor& predictor, const Sites& sites);
};

/// Calls `use(site, its sales less what it takes from own outlets, in each outcome)` on the engine's threads, for each
/// site that has a forecast.
void visit_lone_gains(const Market::State& market, const Sites& sites, const LoneForecasts& alone,
                      const std::function<void(Index, const arma::vec&)>& use);

/// The errors of the sites' sales, a row each, in the order of the outcomes.
arma::mat ordered_errors(const DrawPredictor& predictor, const Sites& sites, const Progress& progress);

/// What some of today's outlets sell, a row each: the known volume, or else quantiles of the forecast in random order.
arma::mat volume_outcomes(const Market::State& market, const Indices& outlets, const Progress& progress);

/// The outcomes of some sites that open together, or of none.
class Outcomes {
public:
    explicit Outcomes(const Market::State& market);
    Outcomes(const Market::State& market, const Sites& sites, const LoneForecasts& alone, const arma::mat& errors);

    /// More values that vary, a row each, to follow the sites' potentials. Their columns are counted round.
    void add(const arma::mat& drawn);

    Index size() const { return potentials_.n_cols; }
    /// The sites' potentials in one outcome, and then what was added.
    Values drawn(Index outcome) const { return to_values(potentials_.col(outcome)); }
    const std::vector<TransferRule>& rules() const { return rules_; }
    /// The rules' positions, in groups that are alike.
    const std::vector<Indices>& alike() const { return alike_; }

    /// On the engine's threads, calls `prepare(rule)` once for each group of rules, and then for each of their outcomes
    /// `use(prepared, rule, outcome)`.
    template <class Prepare, class Use>
    void visit(const Progress& progress, const Prepare& prepare, const Use& use) const {
        parallel_for(alike_.size(), progress, [&](Index group) {
            const Indices& some = alike_[group];
            const auto prepared = prepare(rules_[some[0]]);
            const Indices outcomes =
                where(size(), [&](Index k) { return std::binary_search(some.begin(), some.end(), k % rules_.size()); });
            parallel_for(outcomes.size(), progress.silent(), [&](Index o) {
                const Index k = outcomes[o];
                use(prepared, rules_[k % rules_.size()], k);
            });
        });
    }

private:
    std::vector<TransferRule> rules_;
    std::vector<Indices> alike_;
    arma::mat potentials_;  // A row per site and a column per outcome.
};

}  // namespace gpm
