// Which outlets enter the likelihood, and whether they are enough.
#pragma once

#include "inference/panel.h"
#include "inference/problem.h"

namespace gpm {

/// Throws Error if the lists do not belong together, or hold values that no fit could use.
void check_outlets(const Outlets& outlets);

/// The outlets with a volume and every covariate, less repeated rows.
Indices screen(const Outlets& outlets, Notes& notes);

/// Notes the signs that a history is incomplete, or that its latest period is not like the others.
Notes screen_periods(const Panel& panel, Index rows_given);

/// Throws an Error that says what is needed, unless the problem's parameters can be estimated.
void check_estimable(const Problem& problem, bool intercept);

/// A note with the count of these outlets and the first of their ids.
Note note_about(Notice notice, const Outlets& outlets, const Indices& which);

}  // namespace gpm
