#include "core/random.h"
#include "core/statistics.h"
#include "estimation/axes.h"
#include "uncertainty/draws.h"
#include "uncertainty/information.h"

namespace gpm {
namespace {

/// The parameters in the information's order, but with sigma^2 and gamma for the variance and the noise share if
/// `published`: the normal law is taken on the published parameters wherever both are free.
struct Coordinates {
    Index p;
    bool published;

    arma::vec of(const Parameters& at) const {
        return arma::join_cols(
            arma::vec(at.coefficients),
            arma::vec{published ? at.noise_variance() : at.variance, published ? at.latent_sd() : at.field.noise_share,
                      at.field.range, at.decay.range, at.decay.shape, at.decay.power, at.strength});
    }

    Parameters at(const arma::vec& v, Correlation correlation) const {
        const double variance = published ? v[p + variance_slot] + square(v[p + share_slot]) : v[p + variance_slot];
        return {.coefficients = to_values(v.head(p)),
                .variance = variance,
                .field = {correlation, v[p + correlation_range_slot],
                          published ? v[p + variance_slot] / variance : v[p + share_slot]},
                .decay = {v[p + interaction_range_slot], v[p + shape_slot], v[p + power_slot]},
                .strength = v[p + strength_slot]};
    }

    arma::mat converted(const arma::mat& information, const Parameters& at) const {
        if (!published) return information;
        arma::mat slopes = arma::eye(arma::size(information));
        const double share = at.field.noise_share;
        slopes.submat(p, p, p + 1, p + 1) =
            arma::mat{{1, 2 * at.latent_sd()}, {(1 - share) / at.variance, -2 * at.latent_sd() * share / at.variance}};
        return slopes.t() * information * slopes;
    }
};

/// The coordinates that are estimated and lie inside their bounds.
arma::uvec moving_slots(const Bounds& bounds, const Parameters& estimate, Index p) {
    Indices slots = first_indices(p + 1);
    const auto add = [&](Slot slot, Axis axis) {
        if (is_free(bounds_of(bounds, axis)) && bound_reached(bounds, axis, estimate) == 0) slots.push_back(p + slot);
    };
    add(share_slot, Axis::noise_share);
    if (bound_reached(bounds, Axis::noise_share, estimate) != 1) add(correlation_range_slot, Axis::correlation_range);
    add(interaction_range_slot, Axis::interaction_range);
    add(shape_slot, Axis::shape);
    add(power_slot, Axis::power);
    if (estimate.strength > bounds.strength.low && estimate.strength < bounds.strength.high)
        slots.push_back(p + strength_slot);
    return arma::conv_to<arma::uvec>::from(slots);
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
    const Parameters inside = moved(bounds, {}, {}, draw);
    return draw.variance > 0 && inside.field == draw.field && inside.decay == draw.decay &&
           draw.strength >= bounds.strength.low && draw.strength <= bounds.strength.high;
}

Interval allowed_for(const Bounds& bounds, const std::string& name) {
    if (name == "sigma2" || name == "gamma") return {0, infinity};
    if (name == "theta") return bounds.correlation_range;
    if (name == "phi") return bounds.interaction_range;
    if (name == "delta") return bounds.strength;
    if (name == "alpha") return bounds.shape;
    return name == "lambda" ? bounds.power : Interval{-infinity, infinity};
}

}  // namespace

Draws asymptotic_draws(const Problem& problem, const Fit& fit, Summary& summary) {
    const Parameters& estimate = fit.estimate;
    const Index p = problem.columns.n_cols;
    const arma::uvec slots = moving_slots(problem.bounds, estimate, p);
    const Coordinates coordinates{p, arma::any(slots == p + share_slot)};
    Draws draws;
    const arma::mat root =
        inverse_root(coordinates.converted(fisher_information(problem, estimate), estimate)(slots, slots), draws.notes);
    const arma::vec centre = coordinates.of(estimate);
    const auto shifted = [&](const arma::vec& shift) {
        arma::vec at = centre;
        at(slots) += shift;
        return at;
    };

    for (Index d = 0; d < fit.options.draws; ++d) {
        Random random(fit.options.seed, Stream::asymptotic, d);
        // Where the law is so wide that hardly a draw lands within bounds, it is narrowed until one does.
        for (Index attempt = 0; draws.for_maps.size() == d; ++attempt) {
            problem.progress.check();
            arma::vec normal(slots.size());
            normal.imbue([&] { return random.normal(); });
            const arma::vec at = shifted(root * normal * std::pow(0.5, std::floor(real(attempt) / 1000)));
            const Parameters draw = coordinates.at(at, problem.correlation);
            if (at[p + share_slot] >= 0 && allowed(problem.bounds, draw)) draws.for_maps.push_back(draw);
        }
    }

    // The table's rows are the coordinates themselves, or by the delta method, nearly linear in them.
    summary = summarise(fit, {});
    arma::mat slopes(summary.rows.size(), slots.size());
    const arma::vec steps = 1e-6 * (arma::abs(centre(slots)) + 1e-9);
    for (Index k = 0; k < slots.size(); ++k) {
        arma::vec shift(slots.size(), arma::fill::zeros);
        shift[k] = steps[k];
        slopes.col(k) = (arma::vec(summary_values(fit, coordinates.at(shifted(shift), problem.correlation))) -
                         arma::vec(summary_values(fit, coordinates.at(shifted(-shift), problem.correlation)))) /
                        (2 * steps[k]);
    }
    const arma::mat covariance = slopes * root * root.t() * slopes.t();
    const Index first_term = summary.rows.size() - p + (fit.options.intercept ? 1 : 0);
    for (Index k = 0; k < summary.rows.size(); ++k) {
        Summary::Row& row = summary.rows[k];
        const Interval limits = allowed_for(problem.bounds, k < first_term ? row.name : "");
        row.sd = std::sqrt(std::max(covariance.at(k, k), 0.0));
        row.interval = {std::max(limits.low, row.estimate - z95 * row.sd),
                        std::min(limits.high, row.estimate + z95 * row.sd)};
        summary.covariance.push_back(to_values(covariance.col(k)));
    }
    return draws;
}

}  // namespace gpm
