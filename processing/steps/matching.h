// Which of a model's outlets a layer's points stand for.
#pragma once

#include "steps/loaded_model.h"

namespace potential {

/// Points that lie at their outlets. Each outlet is given once. Throws an error for a point that is none.
/// `of_rows` gets each point's outlet.
gpm::Indices match_outlets(const LoadedModel& loaded, const Rows& rows, Run& run, gpm::Indices* of_rows = nullptr);
/// The user's own among those, or if the rows are null, among all.
gpm::Indices own_outlets(const LoadedModel& loaded, const gpm::Market& market, const Rows* rows, Run& run,
                         gpm::Indices* of_rows = nullptr);
/// Points at new places, so that only their ids can tell. There is an outlet for each.
gpm::Indices moved_outlets(const LoadedModel& loaded, const Rows& rows, Run& run);

/// The outlets' places, with what the rasters have there.
gpm::Sites homes_of(LoadedModel& loaded, const gpm::Indices& outlets);
/// Each outlet to one of the points.
gpm::Moves moves_to(LoadedModel& loaded, const gpm::Indices& outlets, const Rows& rows);

}  // namespace potential
