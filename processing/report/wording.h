// The engine's results in a planner's words.
#pragma once

#include "gpm/model_file.h"
#include "report/page.h"
#include "support/run.h"

namespace potential {

QString wording(const gpm::Note& note);

/// Puts each note in the log: as a warning, unless it only informs.
void tell(const gpm::Notes& notes, Run& run);

/// Whether to trust the maps, and why.
Finding verdict(const gpm::Fit& fit);
/// Is there competition, how far does it reach, how well does the model predict, and what drives sales.
std::vector<Finding> key_findings(const gpm::Fit& fit);

/// How a raster enters the model.
QString form_text(const std::string& name, const gpm::Form& form);

}  // namespace potential
