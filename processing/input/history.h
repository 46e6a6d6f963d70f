// Which of a layer's rows holds which outlet's volume in which period.
#pragma once

#include "input/periods.h"
#include "input/problems.h"
#include "input/rows.h"

namespace potential {

/// A volume for each outlet and period, however the table is laid out.
struct Records {
    gpm::Indices rows;  ///< In the layer.
    gpm::Values volumes;
    Periods periods;  ///< Empty for a snapshot.
};

/// Of a table with a field per period. `latest` holds the volumes of `field`.
Records unpivot(const Rows& rows, int field, const gpm::Values& latest, Run& run);

/// Makes one record of those that share an id and a period. `ids` and `coordinates` are those of the layer's rows.
/// Returns whether any volumes were summed.
bool merge_records(Records& records, const gpm::Labels& ids, const Coordinates& coordinates, Problems& problems,
                   Run& run);

}  // namespace potential
