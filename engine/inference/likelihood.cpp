#include "inference/likelihood.h"

#include <numbers>

namespace gpm {

double profile_value(const Gls& gls, Index count, double squares) {
    const double n = real(count);
    return gls.log_prior() - gls.half_log_determinant() -
           0.5 * n * std::log(2 * std::numbers::pi * std::numbers::e * squares / n);
}

Optimum profile(const Problem& problem, const Gls& gls, const Decay& decay, const arma::vec& index,
                Interval strengths) {
    if (!gls.valid()) return {};
    const StrengthCurve curve = strength_curves(gls, problem.volumes, index, strengths, problem.response)[0];
    const double strength = curve.best_strength();
    const double squares = curve.squares(strength);
    const double unit = curve.unit(strength);
    const double value = profile_value(gls, problem.size(), squares) + problem.response.log_jacobian(problem.volumes);
    return {{.coefficients = to_values(unit * solve_upper(gls.whitened().triangle, curve.explained(strength))),
             .variance = unit * unit * squares / real(problem.size()),
             .field = gls.covariance(),
             .decay = decay,
             .strength = strength},
            std::isfinite(value) ? value : -infinity};
}

double log_likelihood(const Problem& problem, const Parameters& parameters) {
    const Gls gls = problem.marginal(parameters.field);
    if (!gls.valid()) return -infinity;
    const Response& response = problem.response;
    const arma::vec log_factors = problem.log_factors(parameters);
    const arma::vec white =
        gls.split(response.transformed(problem.volumes, log_factors) - problem.fixed_mean(parameters)).residuals;
    const double jacobian = response.log_jacobian(problem.volumes) + response.factor_log_jacobian(log_factors);
    return gls.log_prior() + jacobian - gls.half_log_determinant() -
           0.5 * arma::dot(white, white) / parameters.variance -
           0.5 * real(problem.size()) * std::log(2 * std::numbers::pi * parameters.variance);
}

}  // namespace gpm
