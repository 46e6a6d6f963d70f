// Reasons and comparable outlets, as outputs.
#pragma once

#include "gpm/reasons.h"
#include "output/table.h"
#include "report/board.h"

namespace potential {

void declare_comparables(Declarations& declare);

/// Adds the fields from `base` to `by_rivals`.
void add_reason_fields(Table& table, const std::vector<gpm::Explanation>& explanations);

/// Writes OUTPUT_COMPARABLES. There is an explanation for each of these rows of the network.
void write_comparables(const ShownNetwork& network, const gpm::Indices& rows,
                       const std::vector<gpm::Explanation>& explanations, const Crs& crs, Run& run);

}  // namespace potential
