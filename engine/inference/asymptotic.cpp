// The asymptotic law of the estimates (Finazzi 2011): normal, with the inverse of Fisher's information as covariance.
#include "base/random.h"
#include "inference/draws.h"
#include "inference/information.h"

namespace gpm {
namespace {

/// The parameters in the information's order, but with sigma^2 and gamma for the variance and the noise share if
/// `published`: the normal law is taken on the published parameters wherever both are free.
struct Coordinates {
    Index p;  // The coefficients' number, and so the variance's slot.
    bool published;
    Correlation correlation;

    Index share() const { return p + slot_of(Parameter::noise_share); }

    arma::vec of(const Parameters& at) const {
        Values v = at.coefficients;
        v.push_back(published ? at.noise_variance() : at.variance);
        for (const Parameter which : all_parameters) v.push_back(value_of(at, which));
        if (published) v[share()] = at.latent_sd();
        return v;
    }

    Parameters at(const arma::vec& v) const {
        Parameters result{to_values(v.head(p)), published ? v[p] + square(v[share()]) : v[p], {correlation}};
        for (const Parameter which : all_parameters) value_of(result, which) = v[p + slot_of(which)];
        if (published) result.field.noise_share = v[p] / result.variance;
        return result;
    }

    arma::mat converted(const arma::mat& information, const Parameters& at) const {
        if (!published) return information;
        arma::mat slopes = arma::eye(arma::size(information));
        const double noise = at.field.noise_share;
        slopes.submat(p, p, share(), share()) =
            arma::mat{{1, 2 * at.latent_sd()}, {(1 - noise) / at.variance, -2 * at.latent_sd() * noise / at.variance}};
        return slopes.t() * information * slopes;
    }
};

/// The coordinates that are estimated and lie inside their bounds.
arma::uvec moving_slots(const Bounds& bounds, const Parameters& estimate, Index p) {
    Indices slots = first_indices(p + 1);
    const bool all_noise = bounds.reached(Parameter::noise_share, estimate) == 1;
    for (const Parameter which : bounds.free()) {
        // The strength is solved for, and so ends exactly on a bound; the others only come near one.
        const bool inside = which == Parameter::strength
                                ? estimate.strength > bounds[which].low && estimate.strength < bounds[which].high
                                : bounds.reached(which, estimate) == 0;
        if (inside && !(all_noise && which == Parameter::correlation_range)) slots.push_back(p + slot_of(which));
    }
    return to_uvec(slots);
}

/// A matrix whose product with its transpose is the inverse. Directions without information are held.
arma::mat inverse_root(const arma::mat& information, Notes& notes) {
    const arma::vec scale = 1 / arma::sqrt(arma::clamp(arma::vec(information.diag()), 1e-300, infinity));
    arma::vec values;
    arma::mat vectors;
    if (!arma::eig_sym(values, vectors, arma::symmatu(information % (scale * scale.t())))) throw_singular();
    if (values.min() < 1e-12) notes.push_back({Notice::information_singular});
    values.transform([](double value) { return value < 1e-12 ? 0 : 1 / std::sqrt(value); });
    return arma::diagmat(scale) * vectors * arma::diagmat(values) * vectors.t();
}

bool allowed(const Bounds& bounds, const Parameters& draw) {
    return draw.variance > 0 && std::all_of(all_parameters.begin(), all_parameters.end(), [&](Parameter which) {
               return contains(bounds[which], value_of(draw, which));
           });
}

}  // namespace

Draws asymptotic_draws(const Problem& problem, const SummaryTable& table, const Options& options) {
    const Parameters& estimate = table.estimate();
    const Index p = problem.columns.n_cols;
    const arma::uvec slots = moving_slots(problem.bounds, estimate, p);
    const Coordinates coordinates{p, arma::any(slots == p + slot_of(Parameter::noise_share)), problem.correlation};
    Draws draws;
    const arma::mat root =
        inverse_root(coordinates.converted(fisher_information(problem, estimate), estimate)(slots, slots), draws.notes);
    const arma::vec centre = coordinates.of(estimate);
    const auto shifted = [&](const arma::vec& shift) {
        arma::vec at = centre;
        at(slots) += shift;
        return at;
    };

    for (Index d = 0; d < options.draws; ++d) {
        Random random(options.seed, Stream::asymptotic, d);
        // Where the law is so wide that hardly a draw lands within bounds, it is narrowed until one does.
        for (Index attempt = 0; draws.for_maps.size() == d; ++attempt) {
            problem.progress.check();
            arma::vec normal(slots.size());
            normal.imbue([&] { return random.normal(); });
            const arma::vec at = shifted(root * normal * std::pow(0.5, std::floor(real(attempt) / 1000)));
            const Parameters draw = coordinates.at(at);
            if (at[coordinates.share()] >= 0 && allowed(problem.bounds, draw)) draws.for_maps.push_back(draw);
        }
    }

    // The table's rows are the coordinates themselves, or by the delta method, nearly linear in them.
    arma::mat slopes(table.values(estimate).size(), slots.size());
    const arma::vec steps = 1e-6 * (arma::abs(centre(slots)) + 1e-9);
    for (Index k = 0; k < slots.size(); ++k) {
        arma::vec shift(slots.size(), arma::fill::zeros);
        shift[k] = steps[k];
        slopes.col(k) = (table.values(coordinates.at(shifted(shift))) - table.values(coordinates.at(shifted(-shift)))) /
                        (2 * steps[k]);
    }
    draws.summary = table.from_covariance(slopes * root * root.t() * slopes.t());
    return draws;
}

}  // namespace gpm
