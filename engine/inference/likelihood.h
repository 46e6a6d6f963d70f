// The profile likelihood. With u the transformed response, C its covariance at unit variance, and S the residual sum
// of squares of its generalised least squares, the best variance is S / n, and there
//
//     log L = log |du / dy| - log |C| / 2 - n log(2 pi e S / n) / 2.
//
// Every value here also holds the log density of the covariance's prior, if the fit has one.
#pragma once

#include "inference/problem.h"
#include "inference/strength_curve.h"

namespace gpm {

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
