#include "siting/outcomes.h"

#include "base/statistics.h"
#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "siting/lone_entry.h"

namespace gpm {
namespace {

/// The 2.5% and 97.5% points fall on one each.
constexpr Index outcome_count = 401;
/// Each draw costs a sum over the outlets for every site. With these, two or three lie beyond each end of an interval.
constexpr Index transfer_draws = 100;

/// Evenly spaced quantiles of the standard normal law, in units of its 97.5% point.
Values normal_scores(Index count) {
    return each(first_indices(count),
                [&](Index k) { return normal_quantile(std::clamp(real(k) / real(count - 1), 1e-3, 1 - 1e-3)) / z95; });
}

Values sales_quantiles(const Fit& fit, const Estimates& estimates, Index site, const Values& scores) {
    const Response response(fit.logarithmic);
    const double middle = response.to_scale(estimates.sales_median[site]);
    const double reach = response.to_scale(estimates.sales_high[site]) - middle;
    Values sales = each(scores, [&](double score) { return middle + reach * score; });
    response.to_volumes(sales);
    return sales;
}

}  // namespace

std::vector<Interval> lone_gain_intervals(const Market::State& market, const Competitors& entrants,
                                          const Estimates& estimates) {
    const Outcomes outcomes(market);
    const std::vector<TransferRule>& rules = outcomes.rules();
    const Values scores = normal_scores(outcome_count);
    const Indices valid = where(entrants.size(), [&](Index i) { return known(estimates.conditional[i]); });
    const Indices order = pick(valid, curve_order(places_of(pick(entrants, valid))));
    std::vector<Interval> intervals(entrants.size());
    for (Index first = 0; first < order.size(); first += tuning::forecasts_at_once) {
        const Indices sites(&order[first], order.data() + std::min(first + tuning::forecasts_at_once, order.size()));
        std::vector<std::vector<EntryEffect>> effects(rules.size());
        parallel_for(outcomes.alike().size(), [&](Index group) {
            const Indices& alike = outcomes.alike()[group];
            auto found = lone_entry_effects(market.network, pick(rules, alike), pick(entrants, sites), market.progress);
            for (Index r = 0; r < alike.size(); ++r) effects[alike[r]] = std::move(found[r]);
        });
        parallel_for(sites.size(), market.progress, [&](Index s) {
            Values gains = sales_quantiles(market.fit, estimates, sites[s], scores);
            for (Index k = 0; k < gains.size(); ++k) {
                const EntryEffect& effect = effects[k % rules.size()][s];
                gains[k] -= effect.own_loss * rules[k % rules.size()].scale(gains[k], effect.loss);
            }
            intervals[sites[s]] = central_interval(gains);
        });
    }
    return intervals;
}

Outcomes::Outcomes(const Market::State& market) {
    for (const Parameters& draw : some_draws(market.fit, transfer_draws)) {
        const TransferRule& rule = rules_.emplace_back(market.fit, draw, market.stake);
        const auto group = std::find_if(alike_.begin(), alike_.end(),
                                        [&](const Indices& some) { return rule.is_alike(rules_[some[0]]); });
        (group == alike_.end() ? alike_.emplace_back() : *group).push_back(rules_.size() - 1);
    }
    potentials_.set_size(0, rules_.size());
}

Outcomes::Outcomes(const Market::State& market, const DrawPredictor& predictor, const Sites& sites,
                   const Estimates& estimates, const Progress& progress)
    : Outcomes(market) {
    potentials_ = simulate(predictor, sites, Realise::sales, outcome_count, progress).values;
    potentials_ = potentials_.cols(arma::stable_sort_index(potentials_.row(0)));
    const Values scores = normal_scores(size());
    const Distinct decays(each(rules_, &TransferRule::decay));
    const arma::mat index = market.network.index.at({competitors(market.fit.outlets, sites)}, decays.values, progress);
    for (Index site = 0; site < sites.size(); ++site) {
        const Values sales = sales_quantiles(market.fit, estimates, site, scores);
        const arma::uvec ascending = arma::stable_sort_index(potentials_.row(site));
        for (Index rank = 0; rank < size(); ++rank) {
            const Index rule = ascending[rank] % rules_.size();
            potentials_.at(site, ascending[rank]) =
                sales[rank] * std::exp(-rules_[rule].strength * index.at(site, decays.of[rule]));
        }
    }
}

}  // namespace gpm
