#pragma once

#include "inference/gls.h"
#include "model/response.h"

namespace gpm {

/// The residual sum of squares for one covariance and decay, at any strength within bounds.
class StrengthCurve {
public:
    StrengthCurve(Interval strengths, bool interpolated, double mean_index, arma::mat explained, arma::mat products);

    /// Whether curves on this scale are interpolated, or exact.
    static bool interpolates(Response response);
    /// The strengths from which they are interpolated.
    static Values nodes(Interval strengths);

    double squares(double strength) const;
    double best_strength() const;
    /// The coordinates of u in the basis of the least squares.
    arma::vec explained(double strength) const { return explained_ * weights(strength); }
    /// Multiplies the curve's u to give the model's.
    double unit(double strength) const { return interpolated_ ? std::exp(-strength * mean_index_) : 1; }

private:
    arma::vec weights(double strength) const;

    Interval strengths_;
    bool interpolated_;
    double mean_index_;
    arma::mat explained_;
    arma::mat products_;
};

/// A curve for each column of `volumes` and, within that, for each column of `index`.
std::vector<StrengthCurve> strength_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                           Interval strengths, Response response);

}  // namespace gpm
