#include "estimation/climb.h"

#include "estimation/axes.h"

namespace gpm {
namespace {

/// The likelihood over the free axes. A step along one axis leaves either the field or the decay as it was.
class Landscape {
public:
    Landscape(const Problem& problem, const Parameters& start, bool rough)
        : problem_(problem), axes_(all_axes(problem.bounds)), start_(start), rough_(rough) {}

    Optimum operator()(const Values& at) {
        const Parameters trial = moved(problem_.bounds, axes_, at, start_);
        if (!regression_ || regression_->field() != trial.field) {
            regression_.reset();
            regression_.emplace(rough_ ? *problem_.rough : *problem_.algebra, trial.field, problem_.columns);
        }
        if (decay_ != trial.decay) {
            decay_ = trial.decay;
            crowding_ = rough_ ? problem_.rough_crowding({trial.decay}) : problem_.crowding({trial.decay});
        }
        return profile(problem_, *regression_, trial.decay, crowding_, problem_.bounds.strength);
    }

    Values position_of(const Parameters& parameters) const { return positions(problem_.bounds, axes_, parameters); }

    /// The peak of the likelihood plus tilt * position. Its value is the likelihood's.
    Optimum climb(const Values& from, ClimbOptions options, const Values& tilt = {}) {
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
    std::vector<Axis> axes_;
    Parameters start_;
    bool rough_;
    std::optional<Regression> regression_;
    std::optional<Decay> decay_;
    arma::vec crowding_;
};

/// The two likelihoods differ by little more than a plane. So the rough one is climbed with that plane's tilt, and the
/// dear one is needed only to measure it. Ends with a plain climb if the difference proves to be no plane.
Optimum climb_by_proxy(const Problem& problem, const Parameters& start) {
    constexpr double step = 2e-3;
    constexpr ClimbOptions fine{.step = 0.015, .tolerance = 5e-4};
    Landscape dear(problem, start, false);
    Landscape rough(problem, start, true);
    Values at = dear.position_of(start);
    Optimum best = dear(at);
    for (int round = 0; round < 3 && !at.empty() && std::isfinite(best.value); ++round) {
        const double gap = best.value - rough(at).value;
        Values tilt(at.size());
        // The decay's axes come last, and need no new factorisation if they are taken first.
        for (Index k = at.size(); k-- > 0;) {
            Values near = at;
            near[k] += at[k] < 0.5 ? step : -step;
            tilt[k] = (dear(near).value - rough(near).value - gap) / (near[k] - at[k]);
        }
        if (!std::isfinite(sum(tilt))) break;
        const Optimum proposed = rough.climb(at, fine, tilt);
        const Values next = rough.position_of(proposed.parameters);
        double expected = proposed.value + gap;
        for (Index k = 0; k < at.size(); ++k) expected += tilt[k] * (next[k] - at[k]);
        const Optimum found = dear(next);
        const double miss = std::abs(found.value - expected);
        const double rise = found.value - best.value;
        if (rise > 0) std::tie(best, at) = std::tie(found, next);
        best.converged = proposed.converged;
        // What is left to gain is about miss^2 / rise.
        if (miss < 5e-4 || square(miss) < 2e-4 * rise) return best;
        if (!(rise > 0)) break;
    }
    return at.empty() ? best : dear.climb(at, fine);
}

}  // namespace

Optimum rough_climb(const Problem& problem, const Parameters& start, const ClimbOptions& options) {
    Landscape rough(problem, start, true);
    return rough.climb(rough.position_of(start), options);
}

Optimum polish(const Problem& problem, const std::vector<Optimum>& peaks) {
    const std::vector<Axis> axes = all_axes(problem.bounds);
    const bool same_algebra = problem.algebra == problem.rough;
    Optimum best;
    std::vector<arma::vec> tried;
    for (const Optimum& peak : peaks) {
        const arma::vec at = positions(problem.bounds, axes, peak.parameters);
        const auto close = [&](const arma::vec& other) { return arma::norm(other - at) < 0.05; };
        if (peak.value < peaks[0].value - (same_algebra ? 0.1 : 2) || std::any_of(tried.begin(), tried.end(), close))
            continue;
        tried.push_back(at);
        const Optimum found = same_algebra ? rough_climb(problem, peak.parameters, {.step = 0.02, .tolerance = 1e-4})
                                           : climb_by_proxy(problem, peak.parameters);
        if (found.value > best.value) best = found;
    }
    if (!std::isfinite(best.value)) throw_singular();
    if (problem.logarithmic || !is_free(problem.bounds.strength)) return best;
    // Over a narrow interval of strengths the linear scale's interpolation is exact to rounding.
    const Parameters& at = best.parameters;
    const Interval near{std::max(problem.bounds.strength.low, at.strength - 0.05),
                        std::min(problem.bounds.strength.high, at.strength + 0.05)};
    Optimum exact = profile(problem, Regression(*problem.algebra, at.field, problem.columns), at.decay,
                            problem.crowding({at.decay}), near);
    exact.converged = best.converged;
    return exact;
}

}  // namespace gpm
