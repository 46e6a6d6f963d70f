#pragma once

#include "framework/text.h"

namespace potential {

struct Periods {
    gpm::Labels names;  ///< From earliest to latest.
    gpm::Indices of_row;
    gpm::Values times;  ///< In years, for each name. Empty unless all are dates.
};

/// Orders numbers, dates, or labels such as "Q3 2021" and "Jan 2022". Throws an error where the order is in doubt.
Periods read_periods(const gpm::Labels& labels, const QString& field);

}  // namespace potential
