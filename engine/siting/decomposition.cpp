// With y the forecast and Y the average outlet's, the split on the logarithmic scale is the logarithmic mean Divisia
// index: with  log y  the sum of the effects e_k,
//
//     amount_k = L(y, Y) (e_k - E_k),        L(a, b) = (a - b) / (log a - log b).
//
// E_k is the outlets' mean effect, weighted by L(y_i, Y). Those weights make the E_k add up to exactly  log Y.
// On the linear scale  y = g u,  where u is the sum of all the effects but the rivals', and
//
//     amount_k = (g + G) / 2 * (e_k - E_k),        the rivals' = (u + U) / 2 * (g - G),
//
// with G the mean of the g_i, and E_k the mean weighted by them.
#include "siting/decomposition.h"

#include "base/lists.h"
#include "model/design.h"
#include "model/noise.h"

namespace gpm {
namespace {

bool effects_multiply(Response response) {
    return response.scale() == Scale::logarithmic;
}

double logarithmic_mean(double a, double b) {
    return a == b ? a : (a - b) / std::log1p((a - b) / b);
}

}  // namespace

std::vector<Effects> effects_of(const Fit& fit, const Sites& sites, bool are_outlets, const Values& potentials,
                                const Values& factors) {
    const Response response(fit);
    const arma::mat columns = forecast_columns(fit, sites, are_outlets).columns;
    const std::vector<SiteNoise> kinds = site_noise(fit.noise, fit.terms, sites);
    const double lowest = lowest_forecast(fit);
    return each(first_indices(sites.size()), [&](Index i) {
        const SiteNoise kind = value_at(kinds, i, {});
        Effects effects{.outlet = std::log(kind.smearing) + response.mean_shift(kind.unseen * fit.estimate.variance),
                        .demand = std::log(fit.lift),
                        .factor = factors[i]};
        for (Index k = 0; k < fit.terms.size(); ++k)
            (fit.terms[k].is_of_outlet() ? effects.outlet : effects.demand) +=
                columns.at(i, k) * fit.estimate.coefficients[k];
        // Where the potential stops at 0, so does the effect of the demand that it lacks.
        const double rest = response.to_scale(potentials[i]) - effects.potential();
        (potentials[i] == lowest && rest > 0 ? effects.demand : effects.local) += rest;
        return effects;
    });
}

Decomposition::Decomposition(Response response, const std::vector<Effects>& outlets)
    : response_(response), base_(mean(each(outlets, [&](const Effects& one) { return volume(one); }))) {
    const Values weights = each(outlets, [&](const Effects& one) {
        return effects_multiply(response) ? logarithmic_mean(volume(one), base_) : one.factor;
    });
    const double total = sum(weights);
    for (Index i = 0; i < outlets.size(); ++i) {
        for (const auto part : {&Effects::outlet, &Effects::demand, &Effects::local})
            average_.*part += weights[i] / total * (outlets[i].*part);
    }
    average_.factor =
        effects_multiply(response) ? base_ / response.to_volume(average_.potential()) : total / real(outlets.size());
    // Without competition, rounding must not pass for an effect of rivals.
    if (std::all_of(outlets.begin(), outlets.end(), [](const Effects& one) { return one.factor == 1; }))
        average_.factor = 1;
}

Reasons Decomposition::reasons(const Effects& site) const {
    const bool multiplies = effects_multiply(response_);
    const double weight = multiplies ? logarithmic_mean(volume(site), base_) : (site.factor + average_.factor) / 2;
    const auto amount = [&](double Effects::*part) {
        const double difference = site.*part - average_.*part;
        return std::abs(difference) < 1e-12 * std::abs(average_.potential()) ? 0 : weight * difference;
    };
    return {base_, amount(&Effects::outlet), amount(&Effects::demand), amount(&Effects::local),
            multiplies ? weight * std::log(site.factor / average_.factor)
                       : (site.potential() + average_.potential()) / 2 * (site.factor - average_.factor)};
}

Point Decomposition::position(const Effects& site) const {
    return {site.demand, site.local, std::log(site.factor) * (effects_multiply(response_) ? 1 : average_.potential())};
}

}  // namespace gpm
