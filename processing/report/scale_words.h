// All wording and arithmetic that depend on whether a model's effects add to its sales or multiply them.
#pragma once

#include "gpm/fit.h"
#include "gpm/notes.h"
#include "host/declarations.h"
#include "report/chart.h"

namespace potential {

/// SCALE, for a fit.
void declare_scale(Declarations& declare);

/// The value of FITTED_SCALE.
std::string scale_code(const gpm::Fit& fit);
/// The word for "on the ... scale".
std::string scale_name(const gpm::Fit& fit);
/// How to read an effect in the table of parameters, in a sentence.
std::string effects_text(const gpm::Fit& fit);
/// How far luck alone can move one outlet's sales, in a sentence.
std::string luck_text(const gpm::Fit& fit, const std::string& unit);
/// What young outlets sell against old ones, in a sentence.
std::string age_text(const gpm::Fit& fit, const std::string& unit);
/// The heading of a column of R².
std::string r2_heading(const gpm::Fit& fit);
/// The pattern of Notice::nonpositive_unknown or Notice::nonpositive_kept.
std::string nonpositive_pattern(gpm::Notice notice);

/// What an outlet of this age sells against an old one, in per cent.
double percent_of_old(const gpm::Fit& fit, const gpm::Parameters& parameters, double age);

/// Real against forecast sales, on axes that suit the model's scale.
Chart agreement_chart(const gpm::Fit& fit, const gpm::Values& forecast, const gpm::Values& observed,
                      const std::string& unit);

}  // namespace potential
