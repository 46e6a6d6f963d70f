#pragma once

#include <armadillo>

#include "model/parameters.h"

namespace gpm {

/// The table of estimates, under the papers' names.
class SummaryTable {
public:
    SummaryTable(const std::vector<Term>& terms, bool has_attractiveness, Parameters estimate, const Bounds& bounds);

    const Parameters& estimate() const { return estimate_; }
    /// A value per row.
    arma::vec values(const Parameters& parameters) const;

    /// With the sample's spread and quantiles, if it has two draws or more. Where the estimate is on a bound,
    /// the interval is one-sided: from there to the 95% point.
    Summary from_sample(const std::vector<Parameters>& sample) const;
    /// With normal intervals, cut to the bounds.
    Summary from_covariance(const arma::mat& covariance) const;

private:
    struct Row {
        std::string name;
        std::function<double(const Parameters&)> value;
        Interval limits{-infinity, infinity};
        int bound = 0;  // -1 or 1 if the estimate is on the lower or the upper one.
    };

    Parameters estimate_;
    std::vector<Row> rows_;
};

}  // namespace gpm
