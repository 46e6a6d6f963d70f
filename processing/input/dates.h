#pragma once

#include "framework/text.h"

namespace potential {

/// Dates in years, as 2021.5 is the middle of 2021. A year, quarter or month stands for its middle. What is no date is
/// unknown. Throws an error that names `source` if day and month could be either way round, and `strict` is set.
gpm::Values decimal_years(const gpm::Labels& labels, const QString& source, bool strict);

}  // namespace potential
