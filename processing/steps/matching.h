// Which of a model's outlets a layer's points stand for.
#pragma once

#include "steps/loaded_model.h"

namespace potential {

/// Points that lie at their outlets. Each outlet is given once. Throws an error for a point that is none.
gpm::Indices match_outlets(const LoadedModel& loaded, const Rows& rows, Run& run);
/// Points at new places, so that only their ids can tell. There is an outlet for each.
gpm::Indices moved_outlets(const LoadedModel& loaded, const Rows& rows, Run& run);

}  // namespace potential
