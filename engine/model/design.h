// The design matrix X, whose columns give the mean  X b:  the intercept, each raster in its form and rescaled to
// [0, 1] over the outlets, each numeric attribute, an indicator for each category, exp(-age / years), and the
// clustering of today's outlets, rescaled as a raster is.
#pragma once

#include <cstdint>

#include "gpm/fit.h"
#include "model/competition.h"
#include "model/response.h"

namespace gpm {

/// The outlets as sites, each covariate smoothed as its form asks.
Sites as_sites(const Outlets& outlets, const std::vector<Form>& forms);

Indices without_volume(const Outlets& outlets);
bool has_attractiveness(const Outlets& outlets);
/// Where an attractiveness is missing, the outlets' median stands in.
Competitors competitors(const Outlets& outlets);
/// Sites without an owner share a newcomer, unless they `are_outlets`.
Competitors competitors(const Outlets& outlets, const Sites& sites, bool are_outlets = false);
/// The same from now on, when the fit's merged owners are one.
Competitors competitors(const Fit& fit);
Competitors competitors(const Fit& fit, const Sites& sites, bool are_outlets = false);

/// Both must be complete.
Sites joined(const Sites& first, const Sites& second);

/// All that is chosen before the parameters are estimated.
struct Specification {
    Indices observed;  ///< The outlets in the likelihood.
    Response response;
    std::vector<Form> forms;
    std::vector<Term> terms;
    Index neighbours = 0;  ///< 0 for the exact solver.
    Noise noise;
};
Specification specification_of(const Fit& fit);

/// X at some of the outlets. A covariate's unknown values stay unknown.
arma::mat design_matrix(const Outlets& outlets, const Specification& specification, const Indices& rows);

/// The range over all the outlets of one covariate in its form.
Interval formed_range(const Outlets& outlets, const std::vector<Form>& forms, Index covariate);

/// A numeric attribute as it enters: an attractiveness by its logarithm.
Values entered_numbers(const Attribute& attribute);

struct CappedColumns {
    arma::mat columns;
    std::vector<std::uint8_t> beyond;
};

/// The columns for a forecast. Unless the fit extrapolates, a covariate stops at the end of its range on the side
/// where it would raise the potential.
CappedColumns forecast_columns(const Fit& fit, const Sites& sites, bool are_outlets,
                               CompetitionIndex::Precision precision = CompetitionIndex::Precision::full);

/// 0 where no volume is negative and the fit does not extrapolate, else minus infinity.
double lowest_forecast(const Fit& fit);

/// Checks the sites against the fit, and gives them the typical attributes, the default age and `owner` where they
/// have none.
Sites completed(const Fit& fit, Sites sites, const std::optional<std::string>& owner = {});

}  // namespace gpm
