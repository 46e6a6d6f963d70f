// Labels that differ in letter case or spacing alone, or are words for one truth value, mean the same.
#pragma once

#include "host/run.h"

namespace potential {

/// Gives each label its commonest spelling, and warns of any that this changes.
gpm::Labels unify_spellings(gpm::Labels labels, const std::string& field, Run& run);

/// Gives each label the spelling that it has among the known ones. One that is not among them stays.
gpm::Labels respell(gpm::Labels labels, const gpm::Labels& known, const Host& host);

}  // namespace potential
