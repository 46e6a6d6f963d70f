#include "inference/fixed_effects.h"

#include <map>

#include "base/lists.h"
#include "base/tuning.h"

namespace gpm {
namespace {

constexpr double outlets_for_a_trend = 5;

arma::vec totals(const arma::vec& values, const Indices& group, Index groups) {
    arma::vec sums(groups, arma::fill::zeros);
    for (Index i = 0; i < group.size(); ++i) sums[group[i]] += values[i];
    return sums;
}

}  // namespace

Indices trends_of(const Panel& panel) {
    Indices trends(panel.outlet_count, 0);
    std::map<std::string, Indices> by_owner;
    for (Index i = 0; i < panel.rows.owners.size(); ++i) {
        const Index outlet = panel.outlet[i];
        if (!panel.rows.owners[i].empty() && panel.rows.periods[i] == panel.first_period[outlet])
            by_owner[panel.rows.owners[i]].push_back(outlet);
    }
    const auto chains = each(by_owner, [](const auto& entry) { return entry.second; });
    const Values sizes = each(chains, [](const Indices& chain) { return real(chain.size()); });
    // Each trend holds a square matrix of the periods.
    const Index most = tuning::most_held(panel.by_period.size() * panel.by_period.size());
    Index trend = 0;
    for (const Index c : descending(sizes)) {
        if (sizes[c] < outlets_for_a_trend || ++trend > most) break;
        for (const Index outlet : chains[c]) trends[outlet] = trend;
    }
    return trends;
}

FixedEffects::FixedEffects(const Panel& panel, const Indices& seen)
    : outlets_(panel.outlet_count), outlet_(pick(panel.outlet, seen)), counts_(per_outlet(arma::ones(seen.size()))) {
    const Index periods = panel.by_period.size();
    const Indices trends = trends_of(panel);
    std::vector<Indices> periods_of(outlets_);
    for (const Index i : seen) {
        cell_.push_back(trends[panel.outlet[i]] * periods + panel.rows.periods[i]);
        periods_of[panel.outlet[i]].push_back(panel.rows.periods[i]);
    }
    // An outlet has one trend, so once its mean is taken out, each trend's period effects stand alone.
    solvers_.zeros(periods, periods, *std::max_element(trends.begin(), trends.end()) + 1);
    for (Index outlet = 0; outlet < outlets_; ++outlet) {
        for (const Index s : periods_of[outlet]) {
            for (const Index t : periods_of[outlet])
                solvers_.at(t, s, trends[outlet]) += (s == t ? 1 : 0) - 1 / counts_[outlet];
        }
    }
    solvers_.each_slice([](arma::mat& normal) { normal = arma::pinv(normal, 1e-8); });
}

arma::vec FixedEffects::per_outlet(const arma::vec& values) const {
    return totals(values, outlet_, outlets_);
}

arma::vec FixedEffects::less_outlet_means(arma::vec values) const {
    const arma::vec sums = per_outlet(values);
    for (Index i = 0; i < outlet_.size(); ++i) values[i] -= sums[outlet_[i]] / counts_[outlet_[i]];
    return values;
}

arma::vec FixedEffects::residuals(const arma::vec& values) const {
    arma::mat effects = totals(less_outlet_means(values), cell_, solvers_.n_rows * solvers_.n_slices);
    effects.reshape(solvers_.n_rows, solvers_.n_slices);
    for (Index trend = 0; trend < effects.n_cols; ++trend)
        effects.col(trend) = solvers_.slice(trend) * effects.col(trend);
    return less_outlet_means(values - arma::vec(each(cell_, [&](Index cell) { return effects[cell]; })));
}

}  // namespace gpm
