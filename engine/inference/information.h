// Fisher's information of a normal vector with mean m and covariance S, where a subscript is a derivative:
//
//     I_ij = m_i' S⁻¹ m_j + trace(S⁻¹ S_i S⁻¹ S_j) / 2
//
// With many outlets, the traces are summed over compact groups, which loses a little about long ranges.
// Shrunk coefficients add their prior's precision. The rival weight, which one period cannot show, has none.
#pragma once

#include "inference/problem.h"

namespace gpm {

/// The information has a row per coefficient, and after those, the variance's at 0 and the others' at these.
constexpr Index slot_of(Parameter which) {
    return 1 + static_cast<Index>(which);
}

arma::mat fisher_information(const Problem& problem, const Parameters& parameters);

/// The same for the variance, the noise share and the correlation range alone, from small groups: a quick guide.
arma::mat covariance_information(const Problem& problem, const Parameters& parameters);

}  // namespace gpm
