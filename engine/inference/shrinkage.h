// The coefficients' priors (model/priors.h), joined to least squares that were found without them.
//
// A t law is a normal one whose variance T is itself uncertain. T is set by EM and then held. So is the variance
// of u, since a few residuals may be small by luck. With m the centres and V the covariance of the least squares b, the
// posterior mean is
//
//     b + V (V + T)⁻¹ (m - b),
//
// and a draw of b, with a draw from the prior in place of m, gives a draw from the posterior.
#pragma once

#include "base/random.h"
#include "inference/gls.h"
#include "model/design.h"

namespace gpm {

/// By default it changes nothing.
class Shrinkage {
public:
    Shrinkage() = default;
    /// For the response `u`, whose least squares leave so many `degrees` of freedom.
    Shrinkage(const Outlets& outlets, const Specification& specification, const Gls& gls, const arma::vec& u,
              Index degrees);

    /// With the coefficients' posterior mean. The rest must be what it was made for.
    Parameters applied_to(Parameters estimate) const;
    /// From a draw under the flat prior, whose covariance gave the triangle.
    Values draw(const Parameters& flat, const arma::mat& triangle, Random& random) const;

    /// The logarithm of the Bayes factor of the last term against none. It must have a prior.
    double evidence_of_last() const;

    /// As least squares would take the priors: what to add to each column's ridge, and to take off u first.
    arma::vec ridge(Index columns) const;
    arma::vec offset(const arma::mat& columns) const { return columns.cols(columns_) * centres_; }

private:
    Values updated(const Values& flat, const arma::mat& covariance, const arma::vec& towards) const;

    arma::uvec columns_;  // Those with a prior. The next two have a value for each.
    arma::vec centres_;
    arma::vec variances_;
    arma::vec flat_;        // b
    arma::mat covariance_;  // V, of all the coefficients with those.
    double variance_ = 1;
};

}  // namespace gpm
