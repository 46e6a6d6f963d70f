// Why a site should sell what it should.
#pragma once

#include "gpm/reasons.h"
#include "report/board.h"

namespace potential {

/// How to read the cards that follow.
void introduce_reasons(Page& page);

/// A chart of the reasons, beside the comparable outlets. `total` is the forecast as the page shows it elsewhere, and
/// `label` its name. Adds nothing if there are no reasons.
void add_reasons(Page& page, const ShownNetwork& network, const gpm::Explanation& explanation, const Amounts& amounts,
                 double total, const std::string& label);

/// What a new outlet should sell, in a sentence or two.
std::string forecast_text(const Amounts& amounts, double mean, double median, const gpm::Interval& interval);

}  // namespace potential
