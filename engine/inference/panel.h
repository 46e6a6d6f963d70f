#pragma once

#include <map>

#include "gpm/notes.h"

namespace gpm {

/// The rows of several periods, linked into outlets.
struct Panel {
    /// The rows given, then one without a volume for each that an open outlet lacks. Every row has its outlet's latest
    /// owner, and its age if that is given or the outlet is not in the first period.
    Outlets rows;
    Indices outlet;  ///< For each row. An outlet that moves becomes a new one, of the same age.
    Index outlet_count = 0;
    std::vector<Indices> by_period;
    Indices first_period;  ///< For each outlet.
    Indices last_period;
};

/// Each id's rows, from earliest to latest. Throws as link_periods does.
std::map<std::string, Indices> rows_by_id(const Outlets& rows);
/// The rows of the latest period.
Indices latest_rows(const Outlets& rows);

/// Throws Error if there are no ids, or an id has two rows in one period.
Panel link_periods(const Outlets& rows, double spacing, Notes& notes);

}  // namespace gpm
