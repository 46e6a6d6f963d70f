#include "inference/leave_one_out.h"

#include "base/statistics.h"
#include "inference/gls.h"

namespace gpm {

LeaveOneOut leave_one_out(const Problem& problem, const CovarianceSolver& solver, const Parameters& parameters) {
    const Gls gls(solver, parameters.field, problem.columns);
    if (!gls.valid()) throw_singular();
    const CholeskyFactor& factor = gls.factor();
    const arma::vec held = factor.precision_diagonal();
    arma::vec diagonal = held;
    if (!problem.columns.empty())
        diagonal -= arma::sum(arma::square(factor.whiten_transposed(gls.whitened().basis)), 1);
    // An outlet that alone determines a coefficient has no forecast without it; there the coefficient is held.
    const arma::uvec alone = arma::find(diagonal < 1e-8 * held);
    diagonal(alone) = held(alone);

    const Response& response = problem.response;
    LeaveOneOut result{.log_factors = problem.log_factors(parameters), .variance = parameters.variance / diagonal};
    const arma::vec u = response.transformed(problem.volumes, result.log_factors);
    const arma::vec errors = factor.whiten_transposed(gls.split(u).residuals) / diagonal;
    result.mean = u - errors;
    result.z = errors / arma::sqrt(result.variance);
    result.forecasts.set_size(u.size());
    Values scaled(u.size());
    for (Index i = 0; i < u.size(); ++i) {
        const double shift = response.mean_shift(result.variance[i] - parameters.noise_variance());
        result.forecasts[i] = response.volume(result.mean[i] + shift, result.log_factors[i]);
        scaled[i] = response.with_competition(result.mean[i], result.log_factors[i]);
    }
    result.smearing = response.smearing(problem.volumes, result.forecasts);
    result.forecasts *= result.smearing;
    result.r2 = r_squared(to_values(response.to_scale(problem.volumes)), scaled);
    return result;
}

}  // namespace gpm
