#include "inference/em.h"

#include "inference/bobyqa.h"
#include "spatial/geometry.h"

namespace gpm {
namespace {

/// The latent field w at the distinct places, given the data. Outlets that share a place share a value.
struct Latent {
    arma::vec mean;
    arma::mat covariance;
};

/// A trace of noise keeps the smooth correlations invertible.
CovarianceParameters without_noise(const CovarianceParameters& covariance) {
    return {covariance.correlation, covariance.range, 1e-10};
}

/// One E-step and one round of conditional M-steps.
class EmStep {
public:
    EmStep(const Problem& problem, Index missing)
        : problem_(problem),
          missing_(real(missing)),
          apart_(distinct(places_of(problem.outlets))),
          place_of_(to_uvec(apart_.of)),
          scale_(1 / arma::sqrt(arma::vec(problem.noise))) {}

    Parameters operator()(Parameters p) const {
        const Latent latent = expect(p);
        const arma::vec w = latent.mean(place_of_);
        // Given w, what is left is weighted noise and the shrunk effects.
        const LeastSquares given_w(problem_.columns.each_col() % scale_, p.field.noise_share * problem_.ridge);
        update_interaction(given_w, w, p);
        const arma::vec u = transformed(p);
        p.coefficients = to_values(given_w.coefficients((u - p.latent_sd() * w) % scale_));
        update_range(latent, p);
        if (arma::any(problem_.ridge) || !problem_.bounds.field_prior().is_flat()) return with_best_share(p);
        const double spread = arma::dot(arma::vec(latent.covariance.diag())(place_of_), arma::square(scale_));
        update_variances((u - problem_.fixed_mean(p)) % scale_, w % scale_, spread, p);
        return p;
    }

private:
    arma::vec transformed(const Parameters& p) const {
        return problem_.response.transformed(problem_.volumes, problem_.log_factors(p));
    }

    Latent expect(const Parameters& p) const {
        const Gls gls = problem_.marginal(p.field);
        if (!gls.valid()) throw_singular();
        const arma::mat prior = covariance_matrix(without_noise(p.field), apart_.places);
        const arma::mat cross = gls.split(prior.rows(place_of_)).residuals * std::sqrt(1 - p.field.noise_share);
        const arma::vec white = gls.split(transformed(p) - problem_.fixed_mean(p)).residuals;
        return {cross.t() * white / std::sqrt(p.variance), prior - cross.t() * cross};
    }

    /// Maximises Jacobian - |u - X b - gamma w|^2 / (2 sigma^2), with b at its best for each decay and strength.
    void update_interaction(const LeastSquares& given_w, const arma::vec& w, Parameters& p) const {
        const Bounds& bounds = problem_.bounds;
        const ParameterList axes = bounds.free(interaction_parameters);
        const Parameters before = p;
        double best = -infinity;
        const auto height = [&](const Values& at) {
            const Parameters trial = bounds.moved(axes, at, before);
            const arma::vec log_factors = problem_.log_factors(trial);
            const arma::vec rest = given_w.residuals(
                (problem_.response.transformed(problem_.volumes, log_factors) - before.latent_sd() * w) % scale_);
            const double value = problem_.response.factor_log_jacobian(log_factors) -
                                 arma::dot(rest, rest) / (2 * before.noise_variance());
            if (value > best) std::tie(best, p) = std::tie(value, trial);
            return value;
        };
        const Values from = bounds.positions(axes, before);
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
        p.field.noise_share = std::clamp(free_share, problem_.bounds[Parameter::noise_share].low,
                                         problem_.bounds[Parameter::noise_share].high);
        if (p.field.noise_share != free_share) {
            // With sigma^2 = ratio * gamma^2, the best gamma solves a quadratic.
            const double ratio = p.field.noise_share / (1 - p.field.noise_share);
            latent_sd = 2 * rest_squares / (with_w + std::sqrt(square(with_w) + 4 * count * ratio * rest_squares));
        }
        p.variance = square(latent_sd) / (1 - p.field.noise_share);
    }

    /// Shrunk effects and priors tie the variances together, so their step is taken on the likelihood itself, as in
    /// ECME.
    Parameters with_best_share(const Parameters& p) const {
        const ParameterList axes = problem_.bounds.free({Parameter::noise_share});
        const arma::vec index = problem_.index({p.decay});
        Optimum best{p};
        const auto height = [&](const Values& at) {
            const Gls gls = problem_.gls(*problem_.solver, problem_.bounds.moved(axes, at, p).field);
            const Optimum here = profile(problem_, gls, p.decay, index, {p.strength, p.strength});
            if (here.value > best.value) best = here;
            return here.value;
        };
        height(problem_.bounds.positions(axes, p));
        maximise(height, problem_.bounds.positions(axes, p), {.step = 0.01, .tolerance = 1e-4, .max_evaluations = 8});
        return best.parameters;
    }

    /// One Newton step on -(log |R| + trace(R^-1 E[w w'])) / 2, which is enough for the likelihood to rise.
    void update_range(const Latent& latent, Parameters& p) const {
        const Bounds& bounds = problem_.bounds;
        if (!is_free(bounds[Parameter::correlation_range])) return;
        const arma::mat moments = latent.covariance + latent.mean * latent.mean.t();
        const Parameters before = p;
        double best = -infinity;
        const auto height = [&](double at) {
            const Parameters trial = bounds.moved({Parameter::correlation_range}, {std::clamp(at, 0.0, 1.0)}, before);
            const auto lower =
                factorise_groups(without_noise(trial.field), singles(apart_.places, Values(apart_.places.size(), 1.0)),
                                 problem_.progress);
            if (!lower) return -infinity;
            const arma::mat solved = lower->apply(blas::Apply::solve, moments, problem_.progress);
            const double value = bounds.field_prior().log_density(trial.field) - lower->log_diagonal() -
                                 0.5 * arma::dot(solved, lower->inverse(problem_.progress));
            if (value > best) std::tie(best, p) = std::tie(value, trial);
            return value;
        };
        constexpr double step = 1e-4;
        const double from = bounds.position(Parameter::correlation_range, before);
        const double centre = std::clamp(from, step, 1 - step);
        if (centre != from) height(from);
        const double here = height(centre);
        const double below = height(centre - step);
        const double above = height(centre + step);
        const double curvature = above - 2 * here + below;
        const double move = curvature < 0 ? -0.5 * step * (above - below) / curvature : (above > below ? 0.02 : -0.02);
        if (std::isfinite(move)) height(centre + std::clamp(move, -0.05, 0.05));
    }

    const Problem& problem_;
    double missing_;
    DistinctPlaces apart_;
    arma::uvec place_of_;
    arma::vec scale_;  // Makes the noise equal.
};

/// The parameters that SQUAREM extrapolates, each on a scale without units. The first is the logarithm of gamma², and
/// in the noise share's place is that of sigma².
arma::vec as_vector(const Parameters& p) {
    Values at{std::log(p.latent_variance())};
    for (const Parameter which : all_parameters) {
        const double value = which == Parameter::noise_share ? p.noise_variance() : value_of(p, which);
        at.push_back(row_of(which).transform == Transform::linear ? value : std::log(value));
    }
    return at;
}

/// The extrapolated point within bounds, with the coefficients and variance that suit it.
Optimum from_vector(const Problem& problem, const arma::vec& at) {
    Parameters p{.field = {problem.correlation}};
    for (Index k = 0; k < all_parameters.size(); ++k) {
        const bool linear = row_of(all_parameters[k]).transform == Transform::linear;
        value_of(p, all_parameters[k]) = linear ? at[k + 1] : std::exp(at[k + 1]);
    }
    p.field.noise_share /= p.field.noise_share + std::exp(at[0]);
    p = problem.bounds.clamped(p);
    return profile(problem, problem.gls(*problem.solver, p.field), p.decay, problem.index({p.decay}),
                   {p.strength, p.strength});
}

Optimum accelerated_step(const Problem& problem, const EmStep& step, const Optimum& from) {
    const auto scored = [&](const Parameters& p) { return Optimum{p, log_likelihood(problem, p)}; };
    const Parameters first = step(from.parameters);
    Optimum second = scored(step(first));
    const arma::vec change = as_vector(first) - as_vector(from.parameters);
    const arma::vec curvature = as_vector(second.parameters) - as_vector(first) - change;
    double length = std::min(arma::norm(change) / arma::norm(curvature), 1 / arma::norm(change));
    for (; std::isfinite(length) && length > 1; length /= 2) {
        const Optimum extrapolated =
            from_vector(problem, as_vector(from.parameters) + 2 * length * change + square(length) * curvature);
        if (extrapolated.value > second.value) {
            const Optimum settled = scored(step(extrapolated.parameters));
            return settled.value > extrapolated.value ? settled : extrapolated;
        }
    }
    return second;
}

}  // namespace

Optimum expectation_maximisation(const Problem& problem, const Parameters& start, Index missing, Index max_steps,
                                 double ceiling) {
    const EmStep step(problem, missing);
    Optimum best = profile(problem, problem.gls(*problem.solver, start.field), start.decay,
                           problem.index({start.decay}), problem.bounds.strengths());
    if (!std::isfinite(best.value)) throw_singular();
    best.value = log_likelihood(problem, best.parameters);
    for (Index steps = 0; steps < max_steps && best.value < ceiling - 0.005; ++steps) {
        const Optimum next = accelerated_step(problem, step, best);
        if (!(next.value > best.value + 1e-9)) break;
        best = next;
    }
    return best;
}

}  // namespace gpm
