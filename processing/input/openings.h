// The outlets' opening dates, and their ages.
#pragma once

#include "host/run.h"
#include "input/problems.h"

namespace potential {

/// Each row's date in years. Unknown for a blank, and for a date that stands for an unknown one.
gpm::Values read_opening_dates(const gpm::Outlets& outlets, const gpm::Labels& labels, const std::string& field,
                               Problems& problems, Run& run);

/// Each row's age in its period. `as_of` is the date of the latest volumes, where the periods do not give it.
gpm::Values ages_from(const gpm::Outlets& outlets, const gpm::Values& openings, const std::string& field,
                      std::optional<double> as_of, Problems& problems, Run& run);

}  // namespace potential
