#include "inference/smearing.h"

#include "model/noise.h"
#include "model/priors.h"

namespace gpm {
namespace {

using Members = std::map<std::string, Indices>;

/// A group's own figure, joined by `prior_outlets` that have everyone's.
double shrunk(double own, Index count, double everyone) {
    return count == 0 ? everyone : (real(count) * own + prior_outlets * everyone) / (real(count) + prior_outlets);
}

double shrunk_mean(const arma::vec& values, const Indices& some, double everyone) {
    return shrunk(arma::accu(values(to_uvec(some))) / real(some.size()), some.size(), everyone);
}

/// How the outlets fared against their leave-one-out forecasts.
struct HeldOutErrors {
    arma::vec errors;   ///< Of the logarithm. One typing error must not multiply a whole kind's forecasts...
    arma::vec volumes;  ///< ...so both count as at most 4 SDs above the forecast.
    /// A kind's term sets its level, and on purpose falls short of its outlets' mean by this. That must not count
    /// again.
    arma::vec shortfalls;
    arma::vec precisions;

    HeldOutErrors(const Outlets& outlets, const Indices& observed, const Members& kinds, const LeaveOneOut& left_out)
        : errors(arma::clamp(left_out.z, -infinity, 4) % arma::sqrt(left_out.variance)),
          volumes(arma::vec(pick(outlets.volumes, observed)) %
                  arma::exp(errors - left_out.z % arma::sqrt(left_out.variance))),
          shortfalls(errors.size(), arma::fill::zeros),
          precisions(1 / left_out.variance) {
        if (std::none_of(outlets.attributes.begin(), outlets.attributes.end(), std::mem_fn(&Attribute::is_category)))
            return;
        for (const auto& [label, members] : kinds) shortfalls(to_uvec(members)).fill(mean_error(members));
    }

    /// Beyond the shortfalls.
    double mean_error(const Indices& group) const {
        const arma::uvec rows = to_uvec(group);
        return arma::dot(precisions(rows), errors(rows) - shortfalls(rows)) / arma::accu(precisions(rows));
    }
    /// What a group adds to the logarithm of the median.
    double level(const Indices& group) const { return shrunk(mean_error(group), group.size(), 0); }
    /// What a group's forecasts must be multiplied by, to add up to its volumes.
    double factor(const Indices& group, const arma::vec& forecasts) const {
        const arma::uvec rows = to_uvec(group);
        return shrunk(arma::dot(volumes(rows), arma::exp(-shortfalls(rows))) / arma::accu(forecasts(rows)),
                      group.size(), 1);
    }
};

/// With factors for the young outlets, and for the older ones without them. `forecasts` lack the kinds' `factors`.
Smearing by_age(Smearing result, const HeldOutErrors& held_out, const Members& kinds, const arma::vec& young_weights,
                const arma::vec& forecasts, const arma::vec& factors) {
    const auto is_young = [&](Index k) { return young_weights[k] == 1; };
    const auto refit_older = [&](const Indices& group, double& smearing, double& young_smearing) {
        const arma::vec with_young = forecasts % arma::exp(std::log(young_smearing) * young_weights);
        const double change = held_out.factor(among(group, std::not_fn(is_young)), with_young) / factors[group[0]];
        smearing *= change;
        young_smearing /= change;
    };
    // Young outlets' forecasts differ widely with their ages, so each counts alike and not by its size.
    const arma::vec ratios = held_out.volumes / forecasts / factors;
    Noise& noise = result.noise;
    noise.young_smearing = shrunk_mean(ratios, where(ratios.size(), is_young), 1);
    if (noise.kinds.empty()) refit_older(first_indices(ratios.size()), result.overall, noise.young_smearing);
    for (Kind& kind : noise.kinds) {
        const Indices& members = kinds.at(kind.label);
        kind.young_smearing = shrunk_mean(ratios, among(members, is_young), noise.young_smearing);
        kind.young_level = shrunk_mean(held_out.errors, among(members, is_young), kind.level);
        kind.level = held_out.level(among(members, std::not_fn(is_young)));
        refit_older(members, kind.smearing, kind.young_smearing);
    }
    return result;
}

/// By how much the young outlets that beat their forecasts are noisier than old ones of their kinds.
double upside_of(const Indices& young, const arma::vec& errors, const LeaveOneOut& left_out, const arma::vec& noise,
                 const arma::vec& settled) {
    const arma::vec ratios = (arma::square(errors) - left_out.variance + noise) / settled;
    return std::max(1.0, shrunk_mean(ratios, among(young, [&](Index k) { return errors[k] > 0; }), 1));
}

}  // namespace

Smearing smearing_of(const Outlets& outlets, const Specification& specification, const Options& options,
                     const LeaveOneOut& left_out, const Parameters& estimate) {
    const Response& response = specification.response;
    const Indices& observed = specification.observed;
    Smearing result{1, specification.noise};
    if (!response.skews()) return result;
    Noise& noise = result.noise;
    const Members kinds = by_kind(outlets, observed);
    const HeldOutErrors held_out(outlets, observed, noise.kinds.empty() ? Members() : kinds, left_out);
    const auto if_normal = [&](double weight) {
        return response.to_volume(response.mean_shift(estimate.noise_variance() * weight));
    };
    // A kind starts from what normal noise of its variance would give.
    arma::vec forecasts = left_out.forecasts;
    for (Kind& kind : noise.kinds) {
        kind.smearing = if_normal(kind.noise - 1);
        forecasts(to_uvec(kinds.at(kind.label))) *= kind.smearing;
    }
    result.overall = response.smearing(
        noise.kinds.empty() ? arma::vec(pick(outlets.volumes, observed)) : held_out.volumes, forecasts);
    if (uses_priors(options)) result.overall = shrunk(result.overall, observed.size(), if_normal(1));
    forecasts *= result.overall;
    arma::vec factors(observed.size(), arma::fill::ones);
    for (Kind& kind : noise.kinds) {
        const Indices& members = kinds.at(kind.label);
        factors(to_uvec(members)).fill(held_out.factor(members, forecasts));
        kind.smearing *= factors[members[0]];
        kind.young_level = kind.level = held_out.level(members);
    }

    const arma::vec young_weights =
        each(observed, [&](Index i) { return young_weight(value_at(outlets.ages, i, unknown)); });
    const Indices young = where(observed.size(), [&](Index k) { return young_weights[k] == 1; });
    if (young.empty() || options.kinds != Kinds::automatic) return result;
    const auto variances = [&](const Noise& by) -> arma::vec {
        return estimate.noise_variance() * arma::vec(noise_weights(by, outlets, observed));
    };
    noise.young_upside =
        upside_of(young, held_out.errors, left_out, variances(noise), variances({.kinds = noise.kinds}));
    return by_age(std::move(result), held_out, kinds, young_weights, forecasts, factors);
}

}  // namespace gpm
