// Labels that differ in letter case or spacing alone, or are words for one truth value, mean the same.
#pragma once

#include "framework/run.h"

namespace potential {

/// In lower case, with single spaces, plain forms of letters and digits, and nothing invisible.
QString folded(QString text);

/// Gives each label its commonest spelling, and warns of any that this changes.
gpm::Labels unify_spellings(gpm::Labels labels, const QString& field, Run& run);

/// Gives each label the spelling that it has among the known ones. One that is not among them stays.
gpm::Labels respell(gpm::Labels labels, const gpm::Labels& known);

}  // namespace potential
