#include "algebra/blas.h"
#include "core/statistics.h"
#include "estimation/likelihood.h"
#include "gpm/surface.h"
#include "model/terms.h"

namespace gpm {

Performance performance(const Fit& fit, const Progress& progress) {
    const blas::SingleThread guard;
    const Problem problem = problem_of(fit, progress);
    const LeaveOneOut left_out = leave_one_out(problem, *problem.algebra, fit.estimate);
    const Values blank(fit.outlets.size(), unknown);
    Performance result{
        Surface(fit, Surface::Detail::values, progress).at_outlets(first_indices(blank.size())).potential,
        Values(blank.size(), 1.0),
        blank,
        blank,
        blank,
        blank,
        blank};
    if (fit.interacts()) {
        result.factor =
            mutual_crowding(fit.outlets.places, log_attractiveness(fit.outlets), fit.estimate.decay, progress);
        for (double& factor : result.factor) factor = std::exp(fit.estimate.strength * factor);
    }
    const arma::vec z = left_out.z();
    const arma::vec unlifted = left_out.unlifted(fit.estimate);
    for (Index k = 0; k < fit.observed.size(); ++k) {
        const Index i = fit.observed[k];
        const auto volume_at = [&](double sds) {
            const double u = left_out.mean[k] + sds * std::sqrt(left_out.variance[k]);
            return result.factor[i] * (fit.logarithmic ? std::exp(u) : u);
        };
        result.mean[i] = fit.logarithmic ? fit.lift * unlifted[k] : volume_at(0);
        result.low[i] = volume_at(-z95);
        result.high[i] = volume_at(z95);
        result.z[i] = z[k];
        result.percentile[i] = 100 * normal_cdf(z[k]);
    }
    return result;
}

}  // namespace gpm
