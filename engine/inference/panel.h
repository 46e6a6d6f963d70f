#pragma once

#include "gpm/notes.h"

namespace gpm {

/// The rows of several periods, linked into outlets.
struct Panel {
    Outlets rows;
    Indices outlet;  ///< For each row. An outlet that moves becomes a new one.
    Index outlet_count = 0;
    std::vector<Indices> by_period;
    Indices first_period;  ///< For each outlet.
    Indices last_period;
};

/// Throws Error if there are no ids, or an id has two rows in one period.
Panel link_periods(const Outlets& rows, double spacing, Notes& notes);

}  // namespace gpm
