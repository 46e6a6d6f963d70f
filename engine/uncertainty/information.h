#pragma once

#include "estimation/likelihood.h"

namespace gpm {

/// The information matrix has a row per coefficient, and then these.
enum Slot : Index {
    variance_slot,
    share_slot,
    correlation_range_slot,
    interaction_range_slot,
    shape_slot,
    power_slot,
    strength_slot,
    slot_count
};

/// Fisher's information, from analytic derivatives:  m_i' S^-1 m_j + trace(S^-1 S_i S^-1 S_j) / 2,  where m and S are
/// the data's mean and covariance. With more than `block` outlets, the traces are summed over compact groups of that
/// size, which loses a little about long ranges.
arma::mat fisher_information(const Problem& problem, const Parameters& parameters, Index block = 1500);

/// The same for the variance, the noise share and the correlation range alone, from small groups: a quick guide.
arma::mat field_information(const Problem& problem, const Parameters& parameters);

}  // namespace gpm
