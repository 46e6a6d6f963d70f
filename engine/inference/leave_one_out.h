// Leave-one-out forecasts without refitting. With P the precision less its projection on the columns, the error of
// forecasting u_i from all the others is  (P u)_i / P_ii,  and its variance is  variance / P_ii.
#pragma once

#include "inference/problem.h"

namespace gpm {

/// At unit variance.
struct Projection {
    arma::vec scores;    ///< P u
    arma::vec diagonal;  ///< Of P.
    double squares;      ///< u' P u
    /// For each shrunk column, the residual and the freedom of its prior, taken as one more observation.
    arma::vec ridge_residuals;
    arma::vec ridge_freedom;

    Projection(const Gls& gls, const arma::vec& u);
};

/// The coefficients are refitted, and the other parameters held.
struct LeaveOneOut {
    arma::vec log_factors;
    arma::vec mean;  ///< Of u, as is the variance.
    arma::vec variance;
    arma::vec z;
    arma::vec forecasts;  ///< The mean volumes, before any smearing factor.
    arma::vec scaled;     ///< The forecasts on the model's scale.
};

LeaveOneOut leave_one_out(const Problem& problem, const CovarianceSolver& solver, const Parameters& parameters);

}  // namespace gpm
