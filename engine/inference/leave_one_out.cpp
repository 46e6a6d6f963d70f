#include "inference/leave_one_out.h"

namespace gpm {

Projection::Projection(const Gls& gls, const arma::vec& u) {
    if (!gls.valid()) throw_singular();
    const Index n = u.size();
    const CholeskyFactor& factor = gls.factor();
    const arma::mat& basis = gls.whitened().basis;
    const arma::vec held = factor.precision_diagonal();
    diagonal = held;
    if (!basis.empty()) diagonal -= arma::sum(arma::square(factor.whiten_transposed(basis.head_rows(n))), 1);
    // An outlet that alone determines a coefficient has no forecast without it; there the coefficient is held.
    const arma::uvec alone = arma::find(diagonal < 1e-8 * held);
    diagonal(alone) = held(alone);
    const arma::vec residuals = gls.split(u).residuals;
    scores = factor.whiten_transposed(residuals.head(n));
    squares = arma::dot(residuals, residuals);
    ridge_residuals = residuals.tail(residuals.size() - n);
    if (!ridge_residuals.empty())
        ridge_freedom = 1 - arma::sum(arma::square(basis.tail_rows(ridge_residuals.size())), 1);
}

LeaveOneOut leave_one_out(const Problem& problem, const CovarianceSolver& solver, const Parameters& parameters) {
    const Response& response = problem.response;
    LeaveOneOut result{.log_factors = problem.log_factors(parameters)};
    const arma::vec u = response.transformed(problem.volumes, result.log_factors);
    const arma::vec ridge = problem.ridge + problem.shrinkage.ridge(problem.ridge.size());
    const Projection left({solver, parameters.field, problem.columns, ridge, {}},
                          u - problem.shrinkage.offset(problem.columns));
    const arma::vec errors = left.scores / left.diagonal;
    result.mean = u - errors;
    result.variance = parameters.variance / left.diagonal;
    result.z = errors / arma::sqrt(result.variance);
    result.forecasts.set_size(u.size());
    result.scaled.set_size(u.size());
    for (Index i = 0; i < u.size(); ++i) {
        const double shift = response.mean_shift(result.variance[i] - problem.noise[i] * parameters.noise_variance());
        result.forecasts[i] = response.volume(result.mean[i] + shift, result.log_factors[i]);
        result.scaled[i] = response.with_competition(result.mean[i], result.log_factors[i]);
    }
    return result;
}

}  // namespace gpm
