// The profile likelihood. With u the transformed response, C its covariance at unit variance, and S the residual sum
// of squares of its generalised least squares, the best variance is S / n, and there
//
//     log L = log |du / dy| - log |C| / 2 - n log(2 pi e S / n) / 2.
//
// Every value here also holds the log density of the covariance's prior, if the fit has one.
#pragma once

#include "inference/problem.h"

namespace gpm {

/// The residual sum of squares for one covariance and decay, at any strength within bounds.
///
/// On the logarithmic scale u = log y - strength * index is linear in the strength. On the linear scale
/// u = y * exp(-strength * index) is interpolated from a few strengths. Either way u is a combination of a few
/// columns, and their products are all that need be kept. Linear u is divided by its factors' geometric mean, which
/// absorbs the Jacobian.
class StrengthCurve {
public:
    StrengthCurve(Interval strengths, bool additive, double mean_index, arma::mat explained, arma::mat products);

    /// The strengths at which the linear scale's columns are taken.
    static Values nodes(Interval strengths);

    double squares(double strength) const;
    double best_strength() const;
    /// The coordinates of u in the basis of the least squares.
    arma::vec explained(double strength) const { return explained_ * weights(strength); }
    /// Multiplies the curve's u to give the model's.
    double unit(double strength) const { return additive_ ? 1 : std::exp(-strength * mean_index_); }

private:
    arma::vec weights(double strength) const;

    Interval strengths_;
    bool additive_;
    double mean_index_;
    arma::mat explained_;
    arma::mat products_;
};

/// A curve for each column of `volumes` and, within that, for each column of `index`.
std::vector<StrengthCurve> strength_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                           Interval strengths, Response response);

/// The log-likelihood for a curve's sum of squares, less the scale's Jacobian.
double profile_value(const Gls& gls, Index count, double squares);

struct Optimum {
    Parameters parameters;
    double value = -infinity;  ///< The log-likelihood.
    bool converged = true;
};

/// The best strength, coefficients and variance for one covariance and decay.
Optimum profile(const Problem& problem, const Gls& gls, const Decay& decay, const arma::vec& index, Interval strengths);

/// The log-likelihood at exactly these parameters, with any shrunk coefficients integrated out.
double log_likelihood(const Problem& problem, const Parameters& parameters);

}  // namespace gpm
