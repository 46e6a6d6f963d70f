// CSV files, whose faults QGIS passes over in silence.
#pragma once

#include "framework/run.h"

namespace potential {

/// How to load a table as points: for a text file, an address made from what the file holds.
QString loading_advice(const VectorInput& input);

/// Reports the rows that QGIS has dropped for unreadable coordinates, and numbers that it may have misread.
void check_delimited_text(const VectorInput& input, const QString& volume_field, Run& run);

}  // namespace potential
