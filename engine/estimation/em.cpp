#include "estimation/em.h"

#include "algebra/cholesky.h"
#include "core/geometry.h"
#include "estimation/axes.h"
#include "estimation/maximise.h"

namespace gpm {
namespace {

/// The latent field w at the distinct places, given the data. Outlets that share a place share a value.
struct Latent {
    arma::vec mean;
    arma::mat covariance;
};

/// A trace of noise keeps the smooth correlations invertible.
Field latent_field(const Field& field) {
    return {field.correlation, field.range, 1e-10};
}

/// One E-step and one round of conditional M-steps.
class EmStep {
public:
    EmStep(const Problem& problem, Index missing) : problem_(problem), missing_(real(missing)) {
        const DistinctPlaces apart = distinct(problem.places);
        places_ = singles(apart.places);
        metres_ = distance_matrix(apart.places);
        place_of_ = arma::conv_to<arma::uvec>::from(apart.of);
        if (!problem.columns.empty()) arma::qr_econ(basis_, triangle_, problem.columns);
    }

    Parameters operator()(Parameters p) const {
        const Latent latent = expect(p);
        const arma::vec w = latent.mean(place_of_);
        const double spread = arma::accu(arma::vec(latent.covariance.diag())(place_of_));
        update_interaction(w, p);
        const arma::vec u = freed_at(p);
        if (!basis_.empty()) p.coefficients = to_values(solve_upper(triangle_, basis_.t() * (u - p.latent_sd() * w)));
        update_variances(u - problem_.columns * arma::vec(p.coefficients), w, spread, p);
        update_range(latent, p);
        return p;
    }

private:
    arma::vec freed_at(const Parameters& p) const {
        return freed(problem_.volumes, problem_.crowding({p.decay}), p.strength, problem_.logarithmic);
    }

    arma::mat correlations(const Field& field) const { return covariance_matrix(latent_field(field), metres_); }

    Latent expect(const Parameters& p) const {
        const auto factor = factorise_or_throw(*problem_.algebra, p.field);
        const arma::mat prior = correlations(p.field);
        const arma::mat cross = factor->whiten(prior.rows(place_of_)) * std::sqrt(1 - p.field.noise_share);
        const arma::vec white = factor->whiten(freed_at(p) - problem_.columns * arma::vec(p.coefficients));
        return {cross.t() * white / std::sqrt(p.variance), prior - cross.t() * cross};
    }

    /// Maximises Jacobian - |u - X b - gamma w|^2 / (2 sigma^2), with b at its best for each decay and strength.
    void update_interaction(const arma::vec& w, Parameters& p) const {
        const Bounds& bounds = problem_.bounds;
        const std::vector<Axis> axes = decay_axes(bounds);
        const Parameters before = p;
        double best = -infinity;
        const auto height = [&](const Values& at) {
            Parameters trial = moved(bounds, axes, at, before);
            if (is_free(bounds.strength))
                trial.strength = std::lerp(bounds.strength.low, bounds.strength.high, at.back());
            const arma::vec crowding = problem_.crowding({trial.decay});
            arma::vec rest =
                freed(problem_.volumes, crowding, trial.strength, problem_.logarithmic) - before.latent_sd() * w;
            if (!basis_.empty()) rest -= basis_ * (basis_.t() * rest);
            const double value = (problem_.logarithmic ? 0 : -trial.strength * arma::accu(crowding)) -
                                 arma::dot(rest, rest) / (2 * before.noise_variance());
            if (value > best) std::tie(best, p) = std::tie(value, trial);
            return value;
        };
        Values from = positions(bounds, axes, before);
        if (is_free(bounds.strength))
            from.push_back((p.strength - bounds.strength.low) / (bounds.strength.high - bounds.strength.low));
        height(from);
        maximise(height, from, {.step = 0.005, .tolerance = 1e-7, .max_evaluations = 60});
    }

    /// `rest` is u - X b, and `spread` the sum of w's variances at the outlets.
    void update_variances(const arma::vec& rest, const arma::vec& w, double spread, Parameters& p) const {
        const double count = real(problem_.size()) + missing_;
        const double with_w = arma::dot(rest, w);
        const double w_squares = arma::dot(w, w) + spread;
        // An outlet without a volume expects the noise that the last step gave it.
        const double rest_squares = arma::dot(rest, rest) + missing_ * p.noise_variance();
        double latent_sd = std::max(with_w / w_squares, 0.0);
        const double noise = (rest_squares - 2 * latent_sd * with_w + square(latent_sd) * w_squares) / count;
        const double free_share = noise / (noise + square(latent_sd));
        p.field.noise_share = std::clamp(free_share, problem_.bounds.noise_share.low, problem_.bounds.noise_share.high);
        if (p.field.noise_share != free_share) {
            // With sigma^2 = ratio * gamma^2, the best gamma solves a quadratic.
            const double ratio = p.field.noise_share / (1 - p.field.noise_share);
            latent_sd = 2 * rest_squares / (with_w + std::sqrt(square(with_w) + 4 * count * ratio * rest_squares));
        }
        p.variance = square(latent_sd) / (1 - p.field.noise_share);
    }

    /// One Newton step on -(log |R| + trace(R^-1 E[w w'])) / 2, which is enough for the likelihood to rise.
    void update_range(const Latent& latent, Parameters& p) const {
        const Bounds& bounds = problem_.bounds;
        if (!is_free(bounds.correlation_range)) return;
        const arma::mat moments = latent.covariance + latent.mean * latent.mean.t();
        const Parameters before = p;
        double best = -infinity;
        const auto height = [&](double at) {
            const Parameters trial = moved(bounds, {Axis::correlation_range}, {std::clamp(at, 0.0, 1.0)}, before);
            const auto lower = Cholesky::of(latent_field(trial.field), places_, problem_.progress);
            if (!lower) return -infinity;
            const arma::mat solved = lower->apply(blas::Apply::solve, moments, problem_.progress);
            const double value = -lower->log_diagonal() - 0.5 * arma::dot(solved, lower->inverse(problem_.progress));
            if (value > best) std::tie(best, p) = std::tie(value, trial);
            return value;
        };
        constexpr double step = 1e-4;
        const double from = position(bounds, Axis::correlation_range, before);
        const double centre = std::clamp(from, step, 1 - step);
        if (centre != from) height(from);
        const double here = height(centre);
        const double below = height(centre - step);
        const double above = height(centre + step);
        const double bend = above - 2 * here + below;
        const double move = bend < 0 ? -0.5 * step * (above - below) / bend : (above > below ? 0.02 : -0.02);
        if (std::isfinite(move)) height(centre + std::clamp(move, -0.05, 0.05));
    }

    const Problem& problem_;
    double missing_;
    std::vector<Group> places_;
    arma::mat metres_;
    arma::uvec place_of_;
    arma::mat basis_;
    arma::mat triangle_;
};

/// The parameters that SQUAREM extrapolates, each on a scale without units.
arma::vec as_vector(const Parameters& p) {
    const arma::vec logs = arma::log(arma::vec{p.noise_variance(), p.latent_variance(), p.field.range, p.decay.range});
    return arma::join_cols(logs, arma::vec{p.strength, p.decay.shape, p.decay.power});
}

/// The extrapolated point within bounds, with the coefficients and variance that suit it.
Optimum from_vector(const Problem& problem, const arma::vec& at) {
    const Parameters p = moved(problem.bounds, {}, {},
                               {.field = {problem.correlation, std::exp(at[2]), 1 / (1 + std::exp(at[1] - at[0]))},
                                .decay = {std::exp(at[3]), at[5], at[6]}});
    const double strength = std::clamp(at[4], problem.bounds.strength.low, problem.bounds.strength.high);
    return profile(problem, Regression(*problem.algebra, p.field, problem.columns), p.decay,
                   problem.crowding({p.decay}), {strength, strength});
}

Optimum accelerated_step(const Problem& problem, const EmStep& step, const Optimum& from) {
    const auto scored = [&](const Parameters& p) { return Optimum{p, log_likelihood(problem, p)}; };
    const Parameters first = step(from.parameters);
    Optimum second = scored(step(first));
    const arma::vec change = as_vector(first) - as_vector(from.parameters);
    const arma::vec bend = as_vector(second.parameters) - as_vector(first) - change;
    double length = std::min(arma::norm(change) / arma::norm(bend), 1 / arma::norm(change));
    for (; std::isfinite(length) && length > 1; length /= 2) {
        const Optimum leap =
            from_vector(problem, as_vector(from.parameters) + 2 * length * change + square(length) * bend);
        if (leap.value > second.value) {
            const Optimum settled = scored(step(leap.parameters));
            return settled.value > leap.value ? settled : leap;
        }
    }
    return second;
}

}  // namespace

EmResult expectation_maximisation(const Problem& problem, const Parameters& start, Index missing, Index max_steps,
                                  double ceiling) {
    const EmStep step(problem, missing);
    EmResult result{profile(problem, Regression(*problem.algebra, start.field, problem.columns), start.decay,
                            problem.crowding({start.decay}), problem.bounds.strength),
                    {}};
    if (!std::isfinite(result.optimum.value)) throw_singular();
    result.optimum.value = log_likelihood(problem, result.optimum.parameters);
    result.trace.push_back(result.optimum.value);
    while (result.trace.size() <= max_steps && result.optimum.value < ceiling - 0.005) {
        const Optimum next = accelerated_step(problem, step, result.optimum);
        if (!(next.value > result.optimum.value + 1e-9)) break;
        result.optimum = next;
        result.trace.push_back(next.value);
    }
    return result;
}

}  // namespace gpm
