// Checks each outlet's rows against each other, before a fit. docs/input.md has the rules.
#pragma once

#include "gpm/outlets.h"

namespace gpm {

struct Correction {
    /// The comments say what is done, and what `value` holds.
    enum Kind {
        not_open,     ///< A 0 before the outlet's first sales or after its last. The row is left out.
        blank_end,    ///< A blank there, where it may mean not open. Nothing is done.
        handed_over,  ///< An old id's last row, whose volume is added to that of the new id in its period. It is left
                      ///< out.
        renumbered,   ///< The first row of a new id. The rows of the old one, as `earlier` is, get that id.
        scaled_up,    ///< The volume is divided by `value`, the share of the period for which the outlet was open.
        part_first,   ///< The volume becomes unknown, as for the next two.
        part_last,
        wild  ///< `value` is the volume over what the outlet's other rows suggest.
    };

    Kind kind = wild;
    Index row = 0;
    double value = unknown;
    Index earlier = 0;
};

struct CheckedHistory {
    Indices kept;  ///< The rows that are not left out.
    Labels ids;    ///< For all the rows given, as are the volumes.
    Values volumes;
    std::vector<Correction> corrections;
};

/// `openings` is empty, or has for each row its outlet's opening date in years. No id may have two rows in one period.
/// Throws Error if most outlets change their unit, but not all.
CheckedHistory check_history(const Outlets& rows, const Values& openings);

}  // namespace gpm
