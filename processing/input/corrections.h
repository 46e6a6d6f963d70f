#pragma once

#include "gpm/history.h"
#include "host/run.h"
#include "input/problems.h"

namespace potential {

/// Gives a warning for each kind, and a problem for each row. `rows` are those that were checked.
void tell_corrections(const gpm::Outlets& rows, const gpm::CheckedHistory& checked, Problems& problems, Run& run);

}  // namespace potential
