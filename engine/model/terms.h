// From covariates and attributes to the columns of the mean.
#pragma once

#include <armadillo>
#include <cstdint>

#include "gpm/fit.h"

namespace gpm {

/// The outlets as sites, each covariate smoothed as its form asks.
Sites as_sites(const Outlets& outlets, const std::vector<Form>& forms);

/// The logarithm of each site's attractiveness: 0 without one, and the outlets' median where it is missing.
Values log_attractiveness(const Outlets& outlets, const std::vector<Attribute>& attributes, Index count);
inline Values log_attractiveness(const Outlets& outlets) {
    return log_attractiveness(outlets, outlets.attributes, outlets.size());
}

/// The range over all the outlets of one covariate in its form.
Interval formed_range(const Outlets& outlets, const std::vector<Form>& forms, Index covariate);

/// Chooses the columns: pools rare categories, and drops what is constant or collinear over the observed outlets.
std::vector<Term> choose_terms(const Outlets& outlets, const Indices& observed, const std::vector<Form>& forms,
                               bool intercept, Notes& notes);

/// A row per site and a column per term. A covariate's unknown values stay unknown.
arma::mat term_columns(const std::vector<Term>& terms, const std::vector<Form>& forms, const Sites& sites);

struct CappedColumns {
    arma::mat columns;
    std::vector<std::uint8_t> beyond;
};

/// The columns for a forecast. Unless the fit extrapolates, a covariate stops at the end of its range on the side
/// where it would raise the potential.
CappedColumns forecast_columns(const Fit& fit, const Sites& sites);

/// Checks the sites against the fit, and gives them the typical attributes if they have none.
Sites completed(const Fit& fit, Sites sites);

}  // namespace gpm
