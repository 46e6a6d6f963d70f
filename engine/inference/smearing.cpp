#include "inference/smearing.h"

#include "model/noise.h"
#include "model/priors.h"

namespace gpm {
namespace {

/// A group's own figure, joined by `prior_outlets` that have everyone's.
double leaning(double own, Index count, double everyone) {
    return count == 0 ? everyone : (real(count) * own + prior_outlets * everyone) / (real(count) + prior_outlets);
}

double total_ratio(const arma::vec& volumes, const arma::vec& forecasts, const Indices& some) {
    return arma::accu(volumes(to_uvec(some))) / arma::accu(forecasts(to_uvec(some)));
}

/// By how much the young outlets that beat their forecasts are noisier than old ones of their kinds.
double upside_of(const Indices& young, const arma::vec& errors, const LeaveOneOut& left_out, const arma::vec& noise,
                 const arma::vec& settled) {
    const arma::uvec above = to_uvec(among(young, [&](Index k) { return errors[k] > 0; }));
    const arma::vec ratios = (arma::square(errors) - left_out.variance + noise) / settled;
    return std::max(1.0, leaning(arma::accu(ratios(above)) / real(above.size()), above.size(), 1));
}

}  // namespace

Smearing smearing_of(const Outlets& outlets, const Specification& specification, const Options& options,
                     const LeaveOneOut& left_out, const Parameters& estimate) {
    const Response& response = specification.response;
    const Indices& observed = specification.observed;
    const arma::vec volumes = pick(outlets.volumes, observed);
    Smearing result{1, specification.noise};
    if (!response.additive()) return result;
    Noise& noise = result.noise;
    // A kind starts from what normal noise of its variance would give.
    auto kinds = by_kind(outlets, observed);
    arma::vec forecasts = left_out.forecasts;
    for (Kind& kind : noise.kinds) {
        kind.smearing = response.to_volume(response.mean_shift(estimate.noise_variance() * (kind.noise - 1)));
        forecasts(to_uvec(kinds[kind.label])) *= kind.smearing;
    }
    // One typing error must not multiply a whole kind's forecasts.
    const arma::vec errors = arma::clamp(left_out.z, -infinity, 4) % arma::sqrt(left_out.variance);
    const arma::vec capped = volumes % arma::exp(errors - left_out.z % arma::sqrt(left_out.variance));
    result.overall = response.smearing(noise.kinds.empty() ? volumes : capped, forecasts);
    if (uses_priors(options)) {
        result.overall = leaning(result.overall, observed.size(),
                                 response.to_volume(response.mean_shift(estimate.noise_variance())));
    }
    forecasts *= result.overall;
    const bool kinds_have_terms =
        std::any_of(outlets.attributes.begin(), outlets.attributes.end(), std::mem_fn(&Attribute::is_category));
    arma::vec centred = errors;
    arma::vec levelled = capped;
    std::map<std::string, double> factors;
    for (Kind& kind : noise.kinds) {
        const Indices& members = kinds[kind.label];
        // A kind's term has set its level, and on purpose falls short of its outlets' mean. That must not count again.
        if (kinds_have_terms && !members.empty()) {
            const arma::vec weights = 1 / left_out.variance(to_uvec(members));
            const double level = arma::dot(weights, errors(to_uvec(members))) / arma::accu(weights);
            centred(to_uvec(members)) -= level;
            levelled(to_uvec(members)) /= std::exp(level);
        }
        const double own = factors[kind.label] = leaning(total_ratio(levelled, forecasts, members), members.size(), 1);
        kind.smearing *= own;
        forecasts(to_uvec(members)) *= own;
        kind.young_level = kind.level = leaning(mean(pick(to_values(centred), members)), members.size(), 0);
    }

    const arma::vec newnesses = each(observed, [&](Index i) { return newness(value_at(outlets.ages, i, unknown)); });
    const auto is_young = [&](Index k) { return newnesses[k] == 1; };
    const Indices young = where(observed.size(), is_young);
    if (young.empty() || options.kinds != Kinds::automatic) return result;
    // Young outlets' forecasts differ widely with their ages, so each counts alike and not by its size.
    const Values ratios = to_values(capped / forecasts);
    noise.young_smearing = leaning(mean(pick(ratios, young)), young.size(), 1);
    // The group's factor was found with its young outlets in it. The older ones get theirs, and the young keep their
    // own.
    const auto refit_older = [&](const Indices& older, double factor, double& smearing, double& young_smearing) {
        const arma::vec faded = forecasts % arma::exp(std::log(young_smearing) * newnesses);
        const double change = leaning(factor * total_ratio(levelled, faded, older), older.size(), 1) / factor;
        smearing *= change;
        young_smearing /= change;
    };
    if (noise.kinds.empty())
        refit_older(where(observed.size(), std::not_fn(is_young)), 1, result.overall, noise.young_smearing);
    for (Kind& kind : noise.kinds) {
        const Indices members = among(kinds[kind.label], is_young);
        const Indices older = among(kinds[kind.label], std::not_fn(is_young));
        kind.young_smearing = leaning(mean(pick(ratios, members)), members.size(), noise.young_smearing);
        kind.young_level = leaning(mean(pick(to_values(errors), members)), members.size(), kind.level);
        kind.level = leaning(mean(pick(to_values(centred), older)), older.size(), 0);
        refit_older(older, factors[kind.label], kind.smearing, kind.young_smearing);
    }
    const auto variances = [&](const Noise& by) -> arma::vec {
        return estimate.noise_variance() * arma::vec(noise_weights(by, outlets, observed));
    };
    noise.young_upside = upside_of(young, errors, left_out, variances(noise), variances({.kinds = noise.kinds}));
    return result;
}

}  // namespace gpm
