#include "siting/horizon.h"

#include "base/statistics.h"
#include "model/response.h"
#include "siting/outcomes.h"

namespace gpm {

double periods_per_year(const Outlets& outlets) {
    const Values& times = outlets.period_times;
    if (times.size() < 2) return 1;
    const double step = median(to_values(arma::diff(arma::vec(times))));
    // Months differ in length, and so do the steps between their dates.
    for (const double usual : {2.0, 3.0, 4.0, 6.0, 12.0, 13.0, 26.0, 52.0}) {
        if (std::abs(step * usual - 1) < (usual == 12 ? 0.05 : 0.1)) return usual;
    }
    return std::max(1.0, std::round(1 / step));
}

double grown(const Fit& fit, double volume, double from_age, double to_age, double log_factor) {
    const Response response(fit);
    const double growth = age_effect(fit, fit.estimate, to_age) - age_effect(fit, fit.estimate, from_age);
    return response.accepts(volume) ? response.shifted(volume, growth, log_factor) : volume;
}

Horizon::Horizon(const Market::State& market, const std::optional<Money>& money)
    : market_(market), money_(money), periods_(periods_per_year(market.fit.outlets)) {
    if (money && !(contains({0, 1}, money->margin) && contains({1, max_years}, real(money->years)) &&
                   contains({0, 1}, money->discount_rate) && money->growth > -1 && money->growth <= 1))
        throw Error(
            "The margin and the discount rate must be from 0 to 1, the years from 1 to 50, and the growth above -1 "
            "and at most 1.");
    const Fit& fit = market.fit;
    if (!money || !known(range_of(fit.outlets.ages).low)) {
        epochs_.push_back({{}, market.volumes, money ? 0.0 : 1.0});
    } else {
        log_factors_ = to_values(fit.estimate.strength *
                                 mutual_index(market.network.outlets, fit.estimate.decay, market.progress));
        for (Index year = 1; year <= money->years; ++year) {
            Epoch& epoch = epochs_.emplace_back(Epoch{real(year)});
            for (Index i = 0; i < market.volumes.size(); ++i)
                epoch.volumes.push_back(volume_in(epoch, i, market.volumes[i]));
        }
    }
    for (Index year = 1; money && year <= money->years; ++year) {
        const double discount = std::pow(1 + money->discount_rate, -real(year));
        annuity_ += discount;
        epochs_[epoch_of(year)].weight += discount * money->margin * scale(year);
    }
    weight_ = arma::accu(arma::vec(each(epochs_, &Epoch::weight)));
}

double Horizon::volume_in(const Epoch& epoch, Index outlet, double volume) const {
    if (!epoch.years_on) return volume;
    const double age = market_.fit.outlets.ages[outlet];
    return grown(market_.fit, volume, age, age + *epoch.years_on, log_factors_[outlet]);
}

double Horizon::cash(const Gains& gains, const Cost& cost, Index year) const {
    return money_->margin * scale(year) * gains.expected[epoch_of(year)] - cost.yearly;
}

double Horizon::payback(const Gains& gains, const Cost& cost) const {
    double total = -cost.once;
    double passed = 0;
    for (Index year = 1; year <= money_->years; ++year) {
        const double added = cash(gains, cost, year);
        if (total < 0 && total + added >= 0) passed = real(year - 1) - total / added;
        total += added;
    }
    return total > 0 || (total == 0 && cost.once > 0) ? passed : unknown;
}

Value Horizon::value(const Gains& gains, const Cost& cost, double size) const {
    size *= weight();
    arma::vec values = present(gains.outcomes, cost);
    values.transform([&](double value) { return beyond_rounding(value, size); });
    return {.npv = beyond_rounding(present(gains.expected, cost)[0], size),
            .interval = outcome_interval(values, size),
            .median = arma::median(values),
            .p_pays = real(arma::accu(values > 0)) / real(values.size()),
            .payback = payback(gains, cost)};
}

std::vector<Year> Horizon::years(const Gains& gains, const Cost& cost, double size) const {
    const Indices own = where(market_.volumes.size(), [&](Index i) { return market_.network.own[i]; });
    std::vector<Year> result;
    for (Index year = 1; year <= money_->years; ++year) {
        const Index e = epoch_of(year);
        result.push_back(
            {scale(year) * sum(pick(epochs_[e].volumes, own)), scale(year) * beyond_rounding(gains.expected[e], size),
             outcome_interval(scale(year) * gains.outcomes.col(e), scale(year) * size), cash(gains, cost, year)});
    }
    return result;
}

}  // namespace gpm
