#include "gpm/fit.h"

#include "base/statistics.h"
#include "gpm/surface.h"
#include "inference/screening.h"
#include "linalg/blas.h"
#include "model/noise.h"
#include "workflow/backtest.h"
#include "workflow/pipeline.h"
#include "workflow/street_excerpt.h"

namespace gpm {
namespace {

Solution solve_and_backtest(const Outlets& outlets, const Options& options, const Progress& progress) {
    const blas::SingleThread guard;
    check_options(options);
    check_outlets(outlets);
    if (options.rival_weight && outlets.owners.empty())
        throw Error("A weight for other owners' outlets needs an owner field.");
    const double solved = outlets.periods.empty() ? 1 : 0.85;
    Solution solution = solve(outlets, options, progress.part(0, solved));
    if (solution.panel && options.diagnose)
        solution.fit.changes->backtest = backtest(*solution.panel, solution.fit, progress.part(solved, 1));
    solution.fit.outlet_index = index_to_keep(solution.fit, progress.silent());
    progress.report(1);
    return solution;
}

Estimates at_outlets(const Fit& fit, const Indices& outlets, const Progress& progress) {
    return outlets.empty() ? Estimates() : Surface(fit, Surface::Detail::values, progress.silent()).at_outlets(outlets);
}

/// Without the potentials.
Performance performance_from(const Fit& fit, const LeaveOneOut& left_out, const Progress& progress) {
    const Values blank(fit.outlets.size(), unknown);
    Performance result{{}, Values(blank.size(), 1.0), blank, blank, blank, blank, blank};
    if (fit.interacts()) {
        result.factor = to_values(
            arma::exp(fit.estimate.strength * mutual_index(competitors(fit.outlets), fit.estimate.decay, progress)));
    }
    const Response response(fit);
    const std::vector<SiteNoise> kinds = site_noise(fit.noise, {}, as_sites(fit.outlets, fit.forms));
    const double lowest = lowest_forecast(fit);
    for (Index k = 0; k < fit.observed.size(); ++k) {
        const Index i = fit.observed[k];
        const double reach = z95 * std::sqrt(left_out.variance[k]);
        result.mean[i] = std::max(lowest, fit.lift * value_at(kinds, i, {}).smearing * left_out.forecasts[k]);
        result.low[i] = std::max(lowest, response.volume(left_out.mean[k] - reach, left_out.log_factors[k]));
        result.high[i] = std::max(lowest, response.volume(left_out.mean[k] + reach, left_out.log_factors[k]));
        result.z[i] = left_out.z[k];
        result.percentile[i] = 100 * normal_cdf(left_out.z[k]);
    }
    return result;
}

}  // namespace

Fit fit(const Outlets& outlets, const Options& options, const Progress& progress) {
    Fit found = solve_and_backtest(outlets, options, progress).fit;
    found.forecasts = at_outlets(found, without_volume(found.outlets), progress).conditional;
    return found;
}

Performance left_out_performance(const Fit& fit, const Progress& progress) {
    const Problem problem = problem_of(fit, fit.estimate, progress);
    return performance_from(fit, leave_one_out(problem, *problem.solver, fit.estimate), progress);
}

Performance performance(const Fit& fit, const Progress& progress) {
    const blas::SingleThread guard;
    Performance result = left_out_performance(fit, progress);
    result.potential = at_outlets(fit, first_indices(fit.outlets.size()), progress).potential;
    return result;
}

void assess_places(Fit& fit, const Progress& progress) {
    const blas::SingleThread guard;
    const Problem problem = problem_of(fit, fit.estimate, progress);
    const PlaceValue value =
        place_value(problem, leave_one_out(problem, *problem.solver, fit.estimate), {problem, fit.terms, fit.estimate});
    fit.place_r2 = value.r2;
    fit.place_lift = value.lift;
    fit.typical_error = value.typical_error;
}

std::pair<Fit, Performance> fit_with_performance(const Outlets& outlets, const Options& options,
                                                 const Progress& progress) {
    Solution solution = solve_and_backtest(outlets, options, progress);
    const Estimates map = at_outlets(solution.fit, first_indices(solution.fit.outlets.size()), progress);
    solution.fit.forecasts = pick(map.conditional, without_volume(solution.fit.outlets));
    Performance found = performance_from(solution.fit, solution.left_out, progress.silent());
    found.potential = map.potential;
    return {std::move(solution.fit), std::move(found)};
}

}  // namespace gpm
