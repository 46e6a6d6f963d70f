// What QGIS passes over in silence when it reads a CSV file. Other layers have none of it.
#pragma once

#include "input/rows.h"

namespace potential {

/// Reports the lines that gave no feature. Throws an error if that is most of them.
void check_dropped_lines(const Rows& rows, Run& run);

/// QGIS types 980, 1.234 and 12.500 as decimals, though beside semicolons or decimal commas these may be thousands.
/// Returns such a value as written, unless another shows that the field's points are decimal.
std::optional<std::string> doubtful_point(const Rows& rows, int field);

/// How to load a table as points.
std::string loading_advice(const Rows& rows, const VectorInput& input);

/// To follow a list of a table's fields that lacks the one wanted.
std::string header_advice(const VectorInput& input);

}  // namespace potential
