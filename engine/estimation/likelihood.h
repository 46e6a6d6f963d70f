// The likelihood with the coefficients and the variance at their best, as a function of the strength.
#pragma once

#include "estimation/problem.h"

namespace gpm {

/// Generalised least squares for one field: the one factorisation that every decay, strength and replicate shares.
class Regression {
public:
    /// `valid` is false if the covariance is not positive definite.
    Regression(const Algebra& algebra, const Field& field, const arma::mat& columns);

    bool valid() const { return factor_ != nullptr; }
    const Field& field() const { return field_; }
    const Factor& factor() const { return *factor_; }
    double half_log_determinant() const { return half_log_determinant_; }
    /// The whitened columns are basis * triangle.
    const arma::mat& basis() const { return basis_; }
    const arma::mat& triangle() const { return triangle_; }

    struct Parts {
        arma::mat explained;  ///< Coordinates in the basis.
        arma::mat residuals;  ///< Whitened.
    };
    Parts split(arma::mat values) const;

private:
    Field field_;
    std::unique_ptr<const Factor> factor_;
    double half_log_determinant_ = 0;
    arma::mat basis_;
    arma::mat triangle_;
};

/// Solves triangle * x = right.
arma::vec solve_upper(const arma::mat& triangle, arma::vec right);

/// The residual sum of squares for one field and decay, at any strength within bounds.
///
/// On the logarithmic scale u = log y - strength * crowding is linear in the strength. On the linear scale
/// u = y * exp(-strength * crowding) is interpolated from a few strengths. Either way u is a combination of a few
/// columns, and their products are all that need be kept. Linear u is divided by its factors' geometric mean, which
/// absorbs the Jacobian.
class StrengthCurve {
public:
    StrengthCurve(Interval strengths, bool logarithmic, double mean_crowding, arma::mat explained, arma::mat products);

    /// The strengths at which the linear scale's columns are taken.
    static Values nodes(Interval strengths);

    double squares(double strength) const;
    double best_strength() const;
    /// The coordinates of u in the regression's basis.
    arma::vec explained(double strength) const { return explained_ * weights(strength); }
    /// Multiplies the curve's u to give the model's.
    double unit(double strength) const { return logarithmic_ ? 1 : std::exp(-strength * mean_crowding_); }

private:
    arma::vec weights(double strength) const;

    Interval strengths_;
    bool logarithmic_;
    double mean_crowding_;
    arma::mat explained_;
    arma::mat products_;
};

/// A curve for each column of `volumes` and, within that, for each column of `crowding`.
std::vector<StrengthCurve> strength_curves(const Regression& regression, const arma::mat& volumes,
                                           const arma::mat& crowding, Interval strengths, bool logarithmic);

/// The log-likelihood for a curve's sum of squares, less `jacobian`.
double profile_value(const Regression& regression, Index count, double squares);
/// The part of the Jacobian that the curves leave out.
double jacobian(const arma::vec& volumes, bool logarithmic);

struct Optimum {
    Parameters parameters;
    double value = -infinity;  ///< The log-likelihood.
    bool converged = true;
};

/// The best strength, coefficients and variance for one field and decay.
Optimum profile(const Problem& problem, const Regression& regression, const Decay& decay, const arma::vec& crowding,
                Interval strengths);

/// The log-likelihood at exactly these parameters.
double log_likelihood(const Problem& problem, const Parameters& parameters);

/// Each outlet's u forecast from all the others, with the coefficients refitted and the rest held.
struct LeaveOneOut {
    arma::vec freed;
    arma::vec log_factor;
    arma::vec mean;
    arma::vec variance;

    arma::vec z() const { return (freed - mean) / arma::sqrt(variance); }
    /// What each would sell on average on the logarithmic scale, before the lift.
    arma::vec unlifted(const Parameters& parameters) const {
        return arma::exp(log_factor + mean + 0.5 * (variance - parameters.noise_variance()));
    }
};
LeaveOneOut leave_one_out(const Problem& problem, const Algebra& algebra, const Parameters& parameters);

}  // namespace gpm
