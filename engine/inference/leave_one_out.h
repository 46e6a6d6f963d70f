// Leave-one-out forecasts without refitting. With P the precision less its projection on the columns, the error of
// forecasting u_i from all the others is  (P u)_i / P_ii,  and its variance is  variance / P_ii.
#pragma once

#include "inference/problem.h"

namespace gpm {

/// The coefficients are refitted, and the other parameters held.
struct LeaveOneOut {
    arma::vec log_factors;
    arma::vec mean;  ///< Of u, as is the variance.
    arma::vec variance;
    arma::vec z;
    arma::vec forecasts;  ///< The mean volumes, with the smearing factor.
    double smearing = 1;
    double r2 = unknown;  ///< On the model's scale.
};

LeaveOneOut leave_one_out(const Problem& problem, const CovarianceSolver& solver, const Parameters& parameters);

}  // namespace gpm
