#pragma once

#include "input/area.h"

namespace potential {

/// Reads STREETS and SPEED_FIELD for a new fit, and notes them in the provenance. Null if there are none.
std::shared_ptr<const gpm::Streets> streets_for_fit(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run);

/// Reads STREETS with the speed field of the model's fit, if it had one. Throws an error if the fit had streets, and
/// there are none. Else null if there are none.
std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run);

/// Warns of those of the places that lie far from every street. `what` names them, in the plural.
void check_walks(const gpm::Streets& streets, const gpm::Points& places, const QString& what, Run& run);
/// The same for the share of an area, or of some places that are spread evenly over one.
void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run);
void check_cover(const gpm::Streets& streets, const Area& area, const MetricCrs& metric, Run& run);

}  // namespace potential
