#pragma once

#include "input/rows.h"

namespace potential {

void declare_streets(Declarations& declare);
/// SPEED_FIELD and DEFAULT_SPEED.
void declare_speeds(Declarations& declare);

/// Reads STREETS and their speeds, and notes them in the provenance. Null if there are none.
std::shared_ptr<const gpm::Streets> new_streets(const gpm::Points& outlets, gpm::Provenance& provenance, Run& run);

/// Reads STREETS for a model that was fitted along streets, with its speed field.
std::shared_ptr<const gpm::Streets> streets_for_model(const gpm::Model& model, Run& run);

/// The same around some sites alone, which is far quicker on large streets. Null where that cannot stand for the whole.
std::shared_ptr<const gpm::Streets> streets_around(const Rows& sites, const gpm::Model& model, Run& run);

/// Positions among some places.
struct OffStreets {
    gpm::Indices far;
    gpm::Indices on_fragments;
};

/// Warns of the places that lie far from every street, or on one that is left out. `what` names them, in the plural.
OffStreets check_street_access(const gpm::Streets& streets, const gpm::Points& places, const std::string& what,
                               Run& run);
/// Warns of the share of an area that is far from every street, given by places spread evenly over it.
void check_cover(const gpm::Streets& streets, const gpm::Points& places, Run& run);

}  // namespace potential
