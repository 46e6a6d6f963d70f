// The within transformation of a panel: what is left of a column once each outlet, and each period of each trend, has
// an effect of its own. An owner with five or more outlets has its own trend, and all the others share one.
#pragma once

#include <armadillo>

#include "inference/panel.h"

namespace gpm {

/// For each outlet: 0 for the shared trend, and from 1 for those of the largest owners.
Indices trends_of(const Panel& panel);

class FixedEffects {
public:
    /// For the panel's rows `seen`.
    FixedEffects(const Panel& panel, const Indices& seen);

    /// Each of these takes a value per row seen.
    arma::vec residuals(const arma::vec& values) const;
    arma::vec per_outlet(const arma::vec& values) const;

private:
    arma::vec less_outlet_means(arma::vec values) const;

    Index outlets_;
    Indices outlet_;
    Indices cell_;  // trend * periods + period
    arma::vec counts_;
    arma::cube solvers_;  // For each trend, the pseudo-inverse of its normal equations.
};

}  // namespace gpm
