// Outlets' own attributes, read in one way for a fit and for a forecast.
#pragma once

#include "input/rows.h"

namespace potential {

/// As numbers or as categories, by the field's type and values. `ids` tell which rows are one outlet's.
gpm::Attribute read_attribute(const Rows& rows, int field, const gpm::Labels& ids, Run& run);

/// The values of an attribute that is known to be a number. A date counts in years, and yes or no as 1 or 0.
gpm::Values read_measures(const Rows& rows, int field);
/// The same for a value that was typed. Unknown if it is none of those.
double read_measure(const std::string& text, const std::string& source, const Host& host);

}  // namespace potential
