#include "siting/outcomes.h"

#include "base/random.h"
#include "base/statistics.h"
#include "model/design.h"
#include "model/priors.h"
#include "prediction/conditional_simulation.h"
#include "siting/lone_entry.h"

namespace gpm {
namespace {

/// Each draw costs a sum over the outlets for every site. With these, two or three lie beyond each end of an interval.
constexpr Index transfer_draws = 100;

Indices outcome_draws(Index draws) {
    return spread_over(draws, std::min(draws, transfer_draws));
}

/// No competition and full absorption are models in their own right, which estimates often are and a smooth posterior's
/// draws never. So each gets a share of the outcomes. The draws from openings and closures reach both by themselves.
double outcome_strength(const Fit& fit, double drawn, Index outcome) {
    if (!fit.centred || fit.changes || fit.draws.empty() || fit.options.interaction_strength) return drawn;
    if (!fit.interacts() && evenly(outcome, 0, 0.5) < null_share) return 0;
    return std::abs(drawn) > 0.95 ? std::round(drawn) : drawn;
}

/// Evenly spaced quantiles of the standard normal law.
arma::vec normal_scores(Index count) {
    return each(first_indices(count),
                [&](Index k) { return normal_quantile(std::clamp(real(k) / real(count - 1), 1e-3, 1 - 1e-3)); });
}

/// The ascending values, handed out in the order of `ranked`.
arma::vec in_order_of(const arma::vec& ranked, const arma::vec& ascending) {
    arma::vec values(ascending.size());
    values(arma::stable_sort_index(ranked)) = ascending;
    return values;
}

/// The quantiles of one site's sales at these normal scores. A young outlet's two tails differ.
arma::vec sales_quantiles(Response response, const Estimates& estimates, Index site, const arma::vec& scores,
                          double lowest) {
    const double middle = response.to_scale(estimates.sales_median[site]);
    const double above = (response.to_scale(estimates.sales_high[site]) - middle) / z95;
    const double low = estimates.sales_low[site];
    const double below = low > lowest ? (middle - response.to_scale(low)) / z95 : above;
    arma::vec sales = each(scores, [&](double z) { return middle + z * (z < 0 ? below : above); });
    response.to_volumes(sales);
    return arma::clamp(sales, lowest, infinity);
}

/// `z` are the `scores` in some order.
arma::vec sales_outcomes(Response response, const LoneForecasts& alone, Index site, arma::vec z,
                         const arma::vec& scores) {
    const Estimates& estimates = alone.estimates;
    const double sd =
        (response.to_scale(estimates.sales_high[site]) - response.to_scale(estimates.sales_median[site])) / z95;
    const arma::vec means = alone.means.col(site);
    z *= std::sqrt(std::max(0.0, square(sd) - arma::var(means, 1)));
    for (Index k = 0; k < z.size(); ++k) z[k] += means[k % means.size()];
    return sales_quantiles(response, estimates, site, in_order_of(z, scores), alone.lowest);
}

}  // namespace

Interval outcome_interval(const arma::vec& outcomes, double size) {
    const auto [low, high] = central_interval(to_values(outcomes));
    if (beyond_rounding(high - low, size) == 0) return {};
    return {beyond_rounding(low, size), beyond_rounding(high, size)};
}

LoneForecasts::LoneForecasts(const DrawPredictor& predictor, const Sites& sites)
    : lowest(predictor.predictor().lowest()) {
    estimates = predictor.at({predictor.predictor().fit(), sites}, &means);
    means = means.rows(to_uvec(outcome_draws(means.n_rows)));
}

void visit_lone_gains(const Market::State& market, const Sites& sites, const LoneForecasts& alone,
                      const std::function<void(Index, const arma::vec&)>& use) {
    const Outcomes outcomes(market);
    const std::vector<TransferRule>& rules = outcomes.rules();
    const Indices valid = where(sites.size(), [&](Index i) { return known(alone.estimates.conditional[i]); });
    const Competitors entrants = pick(competitors(market.fit, sites), valid);
    std::vector<std::vector<EntryEffect>> effects(rules.size());
    parallel_for(outcomes.alike().size(), [&](Index group) {
        const Indices& alike = outcomes.alike()[group];
        auto found = lone_entry_effects(market.network, pick(rules, alike), entrants, market.progress);
        for (Index r = 0; r < alike.size(); ++r) effects[alike[r]] = std::move(found[r]);
    });
    const arma::vec scores = normal_scores(outcome_count);

    parallel_for(valid.size(), market.progress, [&](Index s) {
        arma::vec gains = sales_outcomes(Response(market.fit), alone, valid[s], scores, scores);
        for (Index k = 0; k < gains.size(); ++k) {
            const EntryEffect& effect = effects[k % rules.size()][s];
            gains[k] -= effect.own_loss * rules[k % rules.size()].scale(gains[k], effect.loss);
        }
        use(valid[s], gains);
    });
}

arma::mat ordered_errors(const DrawPredictor& predictor, const Sites& sites, const Progress& progress) {
    const arma::mat errors = sales_errors(predictor, sites, outcome_count, progress);
    return errors.cols(arma::stable_sort_index(errors.row(0)));
}

arma::mat volume_outcomes(const Market::State& market, const Indices& outlets, const Progress& progress) {
    const Fit& fit = market.fit;
    arma::mat volumes = arma::repmat(arma::vec(pick(market.volumes, outlets)), 1, outcome_count);
    const Indices unseen = where(outlets.size(), [&](Index k) { return !known(fit.outlets.volumes[outlets[k]]); });
    if (unseen.empty()) return volumes;
    const Estimates forecast = forecast_today(fit, pick(outlets, unseen), Surface::Detail::uncertainty, progress);
    const Response response(fit);
    for (Index u = 0; u < unseen.size(); ++u) {
        if (!known(forecast.sales_median[u])) continue;

        const Indices order = Random(fit.options.seed, Stream::noise, outlets[unseen[u]]).permutation(outcome_count);
        volumes.row(unseen[u]) =
            sales_quantiles(response, forecast, u, normal_scores(outcome_count)(to_uvec(order)), lowest_forecast(fit))
                .t();
    }
    return volumes;
}

Outcomes::Outcomes(const Market::State& market) {
    const std::vector<Parameters> draws = usable_draws(market.fit);
    for (Parameters draw : pick(draws, outcome_draws(draws.size()))) {
        draw.strength = outcome_strength(market.fit, draw.strength, rules_.size());
        TransferRule& rule = rules_.emplace_back(market.fit, draw, market.stake);
        if (rule.diversion && !market.fit.draws.empty()) {
            const std::vector<Diversion>& diversions = market.fit.changes->diversion_draws;
            rule.diversion = diversions[rules_.size() % diversions.size()];
        }
        const auto group = std::find_if(alike_.begin(), alike_.end(),
                                        [&](const Indices& some) { return rule.is_alike(rules_[some[0]]); });
        (group == alike_.end() ? alike_.emplace_back() : *group).push_back(rules_.size() - 1);
    }
    potentials_.set_size(0, rules_.size());
}

void Outcomes::add(const arma::mat& drawn) {
    if (drawn.n_rows == 0) return;
    if (potentials_.n_rows == 0) potentials_.set_size(0, drawn.n_cols);
    const Indices columns = each(first_indices(size()), [&](Index k) -> Index { return k % drawn.n_cols; });
    potentials_ = arma::join_cols(potentials_, drawn.cols(to_uvec(columns)));
}

Outcomes::Outcomes(const Market::State& market, const Sites& sites, const LoneForecasts& alone, const arma::mat& errors)
    : Outcomes(market) {
    potentials_.set_size(arma::size(errors));
    const arma::vec scores = normal_scores(size());
    const Distinct decays(each(rules_, &TransferRule::decay));
    const arma::mat index = market.network.index.at({competitors(market.fit, sites)}, decays.values, market.progress);
    for (Index site = 0; site < sites.size(); ++site) {
        const arma::vec z = in_order_of(errors.row(site).t(), scores);
        const arma::vec sales = sales_outcomes(Response(market.fit), alone, site, z, scores);
        for (Index k = 0; k < size(); ++k) {
            const Index d = k % rules_.size();
            potentials_.at(site, k) = sales[k] * std::exp(-rules_[d].strength * index.at(site, decays.of[d]));
        }
    }
}

}  // namespace gpm
