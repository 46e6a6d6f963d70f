#pragma once

#include "host/run.h"

namespace potential {

struct Periods {
    gpm::Labels names;  ///< From earliest to latest.
    gpm::Indices of_row;
    gpm::Values times;  ///< In years, for each name. Empty unless all are dates.
};

/// Orders dates, numbers or other labels, and warns where that is a guess. Two spellings of a date are one period.
Periods read_periods(const gpm::Labels& labels, const std::string& field, Run& run);

/// For fields that hold a period each: the dates in their names, such as sales_2021. Empty unless all have their own.
gpm::Values times_in_names(const gpm::Labels& fields, const Host& host);

}  // namespace potential
