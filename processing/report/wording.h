// The engine's results in a planner's words.
#pragma once

#include "gpm/model_file.h"
#include "gpm/parameters.h"
#include "host/run.h"
#include "report/page.h"

namespace potential {

std::string wording(const gpm::Note& note);

/// Puts each note in the log: as a warning, unless it only informs.
void tell(const gpm::Notes& notes, Run& run);

/// How good it is to explain this share of the differences between outlets.
Tone tone_of_r2(double r2);
bool has_ages(const gpm::Fit& fit);
/// Whether it has attributes or ages.
bool has_more_than_place(const gpm::Fit& fit);
/// Whether enough openings were tested, and their median was off by over a quarter or under 85% were in their interval.
bool backtest_missed(const gpm::Fit& fit);
/// What the backtest's openings sold, in a sentence. Empty if there were none.
std::string backtest_text(const gpm::Fit& fit);
/// The same for the changes in their neighbours' sales.
std::string neighbours_text(const gpm::Fit& fit);
/// The kind whose later openings missed their total by most, if by half or double. Other owners than this are left out.
std::string missed_kind(const gpm::Fit& fit, const std::optional<std::string>& owner);

/// Whether to trust the maps, and why.
Finding verdict(const gpm::Fit& fit);
/// The one change to the input that would improve the model most.
Finding next_step(const gpm::Fit& fit);
Finding diversion_finding(const gpm::Fit& fit, const gpm::Diversion& rule);
/// Is there competition, how far does it reach, how well does the model predict, and what drives sales.
std::vector<Finding> key_findings(const gpm::Model& model);

/// A distance over which outlets compete: in minutes where the streets have speeds.
std::string separation_text(double metres, const gpm::Streets* streets);

/// How a raster enters the model.
std::string form_text(const std::string& name, const gpm::Form& form);

}  // namespace potential
