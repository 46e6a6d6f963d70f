#pragma once

#include "geo/metric_crs.h"
#include "host/run.h"

namespace potential {

/// Reads STREETS and SPEED_FIELD, and notes them in the provenance. Null if there are none.
std::shared_ptr<const gpm::Streets> new_streets(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run);

/// Reads STREETS for a model that was fitted along streets, with its speed field.
std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run);

/// Warns of those of the places that lie far from every street. `what` names them, in the plural.
void check_walks(const gpm::Streets& streets, const gpm::Points& places, const std::string& what, Run& run);
/// The same for the share of an area, given by places spread evenly over it.
void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run);

}  // namespace potential
