#include "inference/local_optimisation.h"

#include "base/tuning.h"

namespace gpm {
namespace {

/// The free parameters but the strength, which is profiled.
ParameterList searched_parameters(const Bounds& bounds) {
    ParameterList searched = bounds.free(covariance_parameters);
    append(searched, bounds.free(decay_parameters));
    return searched;
}

/// The likelihood over the free axes. A step along one axis leaves either the covariance or the decay as it was.
class ProfileLikelihood {
public:
    ProfileLikelihood(const Problem& problem, const Parameters& start, bool surrogate, double scale = 1)
        : problem_(problem),
          axes_(searched_parameters(problem.bounds)),
          start_(start),
          surrogate_(surrogate),
          scale_(scale) {}

    Optimum operator()(const Values& at) {
        const Parameters trial = problem_.bounds.moved(axes_, at, start_);
        if (!gls_ || gls_->covariance() != trial.field) {
            gls_.reset();
            gls_.emplace(surrogate_ ? *problem_.surrogate : *problem_.solver, trial.field, problem_.columns,
                         problem_.ridge, problem_.bounds.field_prior());
        }
        if (decay_ != trial.decay) {
            decay_ = trial.decay;
            index_ = surrogate_ ? problem_.surrogate_index({trial.decay}) : problem_.index({trial.decay});
        }
        Optimum found = profile(problem_, *gls_, trial.decay, index_, problem_.bounds.strengths());
        found.value *= scale_;
        return found;
    }

    Values position_of(const Parameters& parameters) const { return problem_.bounds.positions(axes_, parameters); }

    /// The peak of the likelihood plus tilt * position. Its value is the likelihood's.
    Optimum maximum(const Values& from, BobyqaOptions options, const Values& tilt = {}) {
        Optimum best;
        double highest = -infinity;
        std::optional<double> at_start;  // The optimiser moves a start that lies near a bound.
        const auto height = [&](const Values& at) {
            if (at == from && at_start) return *at_start;
            const Optimum here = (*this)(at);
            const double value = std::inner_product(tilt.begin(), tilt.end(), at.begin(), here.value);
            if (value > highest) std::tie(highest, best) = std::tie(value, here);
            return value;
        };
        at_start = height(from);
        options.max_evaluations = problem_.max_evaluations;
        best.converged = maximise(height, from, options);
        return best;
    }

private:
    const Problem& problem_;
    ParameterList axes_;
    Parameters start_;
    bool surrogate_;
    double scale_;  // Multiplies the values.
    std::optional<Gls> gls_;
    std::optional<Decay> decay_;
    arma::vec index_;
};

/// The two likelihoods differ by little more than a plane. So the surrogate one is maximised with that plane's tilt,
/// and the full one is needed only to measure it. Ends with a plain optimisation if the difference proves to be no
/// plane.
Optimum maximise_by_surrogate(const Problem& problem, ProfileLikelihood surrogate, const Parameters& start) {
    // The peak narrows as the volumes grow.
    const double width = std::min(1.0, std::sqrt(real(tuning::thresholds.large) / real(problem.size())));
    const double step = 2e-3 * width;
    const BobyqaOptions fine{.step = 0.015 * std::sqrt(width), .tolerance = 5e-4 * width};
    // The approximation by blocks is itself out by an amount that grows with the outlets.
    const double negligible = 2e-4 * std::max(1.0, real(problem.size()) / real(automatic_exact_limit));
    ProfileLikelihood full(problem, start, false);
    Values at = full.position_of(start);
    Optimum best = full(at);
    for (int round = 0; round < 3 && !at.empty() && std::isfinite(best.value); ++round) {
        const double gap = best.value - surrogate(at).value;
        Values tilt(at.size());
        // The decay's axes come last, and need no new factorisation if they are taken first.
        for (Index k = at.size(); k-- > 0;) {
            Values near = at;
            near[k] += at[k] < 0.5 ? step : -step;
            tilt[k] = (full(near).value - surrogate(near).value - gap) / (near[k] - at[k]);
        }
        if (!std::isfinite(sum(tilt))) break;
        const Optimum proposed = surrogate.maximum(at, fine, tilt);
        const Values next = surrogate.position_of(proposed.parameters);
        double expected = proposed.value + gap;
        for (Index k = 0; k < at.size(); ++k) expected += tilt[k] * (next[k] - at[k]);
        const Optimum found = full(next);
        const double miss = std::abs(found.value - expected);
        const double rise = found.value - best.value;
        if (rise > 0) std::tie(best, at) = std::tie(found, next);
        best.converged = proposed.converged;
        // What is left to gain is about miss^2 / rise.
        if (miss < 2.5 * negligible || square(miss) < negligible * rise) return best;
        if (!(rise > 0)) break;
    }
    return at.empty() ? best : full.maximum(at, fine);
}

/// A very large problem has a better surrogate: the full likelihood of its sample, scaled up.
Optimum maximise_fully(const Problem& problem, const Optimum& peak) {
    const Indices sample = problem.sample();
    if (sample.empty()) return maximise_by_surrogate(problem, {problem, peak.parameters, true}, peak.parameters);
    const Problem part = problem.rows(sample);
    const Parameters start = refine(part, {peak}).parameters;
    return maximise_by_surrogate(problem, {part, start, false, real(problem.size()) / real(part.size())}, start);
}

}  // namespace

Optimum surrogate_at(const Problem& problem, const Parameters& at) {
    ProfileLikelihood surrogate(problem, at, true);
    return surrogate(surrogate.position_of(at));
}

Optimum maximise_surrogate(const Problem& problem, const Parameters& start, const BobyqaOptions& options) {
    ProfileLikelihood surrogate(problem, start, true);
    return surrogate.maximum(surrogate.position_of(start), options);
}

Optimum maximise_roughly(const Problem& problem, const Parameters& start, const BobyqaOptions& options) {
    const Indices sample = problem.sample();
    if (sample.empty()) return maximise_surrogate(problem, start, options);
    const Optimum peak = maximise_surrogate(problem.rows(sample), start, options);
    return std::isfinite(peak.value) ? surrogate_at(problem, peak.parameters) : peak;
}

Optimum refine(const Problem& problem, const std::vector<Optimum>& peaks) {
    const ParameterList axes = searched_parameters(problem.bounds);
    const bool same_solver = problem.solver == problem.surrogate && problem.sample().empty();
    Optimum best;
    std::vector<arma::vec> tried;
    for (const Optimum& peak : peaks) {
        const arma::vec at = problem.bounds.positions(axes, peak.parameters);
        const auto close = [&](const arma::vec& other) { return arma::norm(other - at) < 0.05; };
        if (peak.value < peaks[0].value - (same_solver ? 0.1 : 2) || std::any_of(tried.begin(), tried.end(), close))
            continue;
        tried.push_back(at);
        const Optimum found = same_solver
                                  ? maximise_surrogate(problem, peak.parameters, {.step = 0.02, .tolerance = 1e-4})
                                  : maximise_fully(problem, peak);
        if (found.value > best.value) best = found;
    }
    if (!std::isfinite(best.value)) throw_singular();
    if (!StrengthCurve::interpolates(problem.response) || !is_free(problem.bounds.strengths())) return best;
    // Over a narrow interval of strengths the interpolation is exact to rounding.
    const Parameters& at = best.parameters;
    const Interval near{std::max(problem.bounds.strengths().low, at.strength - 0.05),
                        std::min(problem.bounds.strengths().high, at.strength + 0.05)};
    Optimum exact = profile(problem, problem.gls(*problem.solver, at.field), at.decay, problem.index({at.decay}), near);
    exact.converged = best.converged;
    return exact;
}

}  // namespace gpm
