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
    const Projection left(problem.gls(solver, parameters.field), u);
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

double place_r_squared(const Problem& problem, const std::vector<Term>& terms, const LeaveOneOut& left_out,
                       const Parameters& parameters) {
    const arma::uvec kept = to_uvec(where(terms.size(), [&](Index k) {
        const Term::Kind kind = terms[k].kind;
        return kind == Term::Kind::number || kind == Term::Kind::category || kind == Term::Kind::age;
    }));
    // All that place explained is then noise. A trace of ridge lets an intercept join categories that add up to one.
    const double share = parameters.field.noise_share;
    const arma::vec scale = 1 / arma::sqrt(1 - share + share * arma::vec(problem.noise));
    const arma::mat columns = arma::join_rows(arma::ones(problem.size()), problem.columns.cols(kept));
    const LeastSquares alone(columns.each_col() % scale, arma::join_cols(arma::vec{1e-9}, problem.ridge(kept)));
    const arma::vec scaled = problem.response.to_scale(problem.volumes);
    const arma::vec freedom = 1 - arma::sum(arma::square(alone.basis.head_rows(problem.size())), 1);
    const arma::vec errors = alone.residuals((scaled - arma::mean(scaled)) % scale).head(problem.size()) / scale /
                             arma::clamp(freedom, 1e-6, 1);
    return 1 - arma::accu(arma::square(scaled - left_out.scaled)) / arma::dot(errors, errors);
}

}  // namespace gpm
