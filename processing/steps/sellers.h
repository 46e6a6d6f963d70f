// The outlets whose sales `catchments` spreads.
#pragma once

#include <set>

#include "gpm/catchments.h"
#include "input/population.h"
#include "steps/loaded_model.h"

namespace potential {

struct NamedSellers : gpm::Sellers {
    gpm::Labels ids;
    Coordinates coordinates;  ///< In the area's CRS.

    /// Those that pass the test.
    NamedSellers where(const std::function<bool(Index)>& test) const;
    double total() const { return std::accumulate(sales.begin(), sales.end(), 0.0); }
};

struct SellersInTime {
    NamedSellers now;
    std::optional<NamedSellers> before;          ///< Set if `now` is after the plan in OPEN and CLOSE.
    double forecast_sales = 0;                   ///< Of today's outlets without known sales.
    std::set<std::string> owners_without_sales;  ///< The owners that have no outlet with known sales.
};

/// Merged owners go by OWNER's name. In a model without owners, all the outlets have one.
SellersInTime read_sellers(LoadedModel& loaded, const Crs& crs, Run& run);

/// Without those for which the raster does not know who lives around them. They would put all their sales on the few
/// people at its edge.
NamedSellers among_people(const NamedSellers& sellers, RasterSource& density, const Population& population,
                          double range, Run& run);

}  // namespace potential
