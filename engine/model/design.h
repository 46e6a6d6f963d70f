// The design matrix X, whose columns give the mean  X b:  the intercept, each raster in its form and rescaled to
// [0, 1] over the outlets, each numeric attribute, and an indicator for each category.
#pragma once

#include <cstdint>

#include "gpm/fit.h"
#include "model/response.h"
#include "model/separation.h"

namespace gpm {

/// The outlets as sites, each covariate smoothed as its form asks.
Sites as_sites(const Outlets& outlets, const std::vector<Form>& forms);

bool has_attractiveness(const Outlets& outlets);
/// Where an attractiveness is missing, the outlets' median stands in.
Competitors competitors(const Outlets& outlets);
Competitors competitors(const Outlets& outlets, const Sites& sites);

/// All that is chosen before the parameters are estimated.
struct Specification {
    Indices observed;  ///< The outlets in the likelihood.
    Response response;
    std::vector<Form> forms;
    std::vector<Term> terms;
    Index neighbours = 0;  ///< 0 for the exact solver.
};
Specification specification_of(const Fit& fit);

/// X at some of the outlets. A covariate's unknown values stay unknown.
arma::mat design_matrix(const Outlets& outlets, const Specification& specification, const Indices& rows);

/// The range over all the outlets of one covariate in its form.
Interval formed_range(const Outlets& outlets, const std::vector<Form>& forms, Index covariate);

/// Chooses the columns: pools rare categories, and drops what is constant or collinear over the observed outlets.
std::vector<Term> choose_terms(const Outlets& outlets, const Indices& observed, const std::vector<Form>& forms,
                               bool intercept, Notes& notes);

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
