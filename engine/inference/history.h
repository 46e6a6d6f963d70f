// A history while it is checked. Which rows are one outlet's is settled first, and then which volumes count.
#pragma once

#include "gpm/history.h"

namespace gpm {

struct History {
    const Outlets& rows;
    const Values& openings;
    std::vector<Indices> outlets;  ///< Each one's rows, from earliest to latest.
    CheckedHistory checked;

    Index latest() const { return rows.period_names.size() - 1; }
    bool is_entrant(const Indices& own) const { return rows.periods[own.front()] > 0; }
    bool is_leaver(const Indices& own) const { return rows.periods[own.back()] < latest(); }
    /// The share of the row's period that lies after its outlet's opening; above 1 if it opened earlier. Unknown
    /// without dates.
    double share_open(Index row) const;
};

/// Mends or sets aside those that are for part of a period, or far from their outlet's others.
void check_volumes(History& history);

}  // namespace gpm
