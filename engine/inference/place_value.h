// What place adds to a forecast from an outlet's attributes and age alone. On the model's scale,
//
//     score = the forecast with place - the one without        excess = the outlet's sales - the one without,
//
// and the lift is the mean excess of the fifth with the highest scores, less that of all, as a ratio of sales.
#pragma once

#include "inference/leave_one_out.h"

namespace gpm {

/// The regression of the volumes, on the model's scale, on attributes and age.
struct AttributesModel {
    arma::uvec columns;      ///< Of the design matrix.
    arma::vec coefficients;  ///< A constant, and then one for each of those.
    arma::vec left_out;      ///< Each outlet's forecast from the others.

    AttributesModel() = default;
    AttributesModel(const Problem& problem, const std::vector<Term>& terms, const Parameters& parameters);

    arma::vec at(const arma::mat& design) const {
        return coefficients[0] + design.cols(columns) * coefficients.tail(columns.size());
    }
};

/// The forecasts, with place and without, are on the model's scale. Unknown for under ten volumes. The
/// `inflation` multiplies the variance that independent volumes would give.
PlaceLift place_lift(Response response, const arma::vec& volumes, const arma::vec& with_place,
                     const arma::vec& without_place, double inflation = 1);

/// Of forecasts from all the other outlets.
struct PlaceValue {
    double r2 = unknown;  ///< The share of the squared errors without place that place removes.
    PlaceLift lift;
    double typical_error = unknown;
};
PlaceValue place_value(const Problem& problem, const LeaveOneOut& left_out, const AttributesModel& without_place);

}  // namespace gpm
