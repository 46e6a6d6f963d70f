#pragma once

#include "gpm/history.h"
#include "host/run.h"
#include "input/problems.h"

namespace potential {

/// Warns if the sales of these rows of the latest period fall into two groups that are far apart.
void check_one_unit(const gpm::Outlets& rows, gpm::Indices latest, Problems& problems, Run& run);

/// Gives a warning for each kind, and a problem for each row. `rows` are those that were checked.
void tell_corrections(const gpm::Outlets& rows, const gpm::CheckedHistory& checked, Problems& problems, Run& run);

}  // namespace potential
