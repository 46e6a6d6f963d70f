// The outlets and sites of a page for the board.
#pragma once

#include "report/board.h"
#include "steps/loaded_model.h"

namespace potential {

void declare_basemap(Declarations& declare);

/// Sites, named and in the model's CRS.
struct NewPlaces {
    gpm::Labels ids;
    gpm::Labels names;  ///< For reports.
    Coordinates coordinates;
};
/// What reports call a layer's points: by this field if they have it, or else by their own name or id.
gpm::Labels site_names(const Rows& rows, const std::string& field = {}, const std::string& noun = "Point");
/// A layer's points, with or without a place.
NewPlaces places_of(const LoadedModel& loaded, const Rows& rows, const std::string& prefix = {});

/// With today's outlets alone.
ShownNetwork show_network(const LoadedModel& loaded, const gpm::Market& market);
void add_sites(ShownNetwork& network, const gpm::Sites& sites, const NewPlaces& places, bool own);

}  // namespace potential
