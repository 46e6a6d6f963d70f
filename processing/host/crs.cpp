#include "host/crs.h"

namespace potential {

Box bounds_of(const Coordinates& coordinates) {
    Box box;
    for (const Coordinate& at : coordinates) {
        if (located(at)) box.include({at[0], at[1], at[0], at[1]});
    }
    return box;
}

Crs find_crs(const std::string& definition, const Host& host) {
    return host.ask("find_crs", {{"definition", definition}});
}

Coordinates reproject(Coordinates coordinates, const Crs& from, const Crs& to, const Host& host) {
    if (!from.is_valid() || !to.is_valid() || from == to || coordinates.empty()) return coordinates;
    coordinates = items_of<Coordinate>(
        host.ask("reproject", {{"coordinates", block_of(coordinates)}, {"source", from.key}, {"target", to.key}}));
    std::replace_if(coordinates.begin(), coordinates.end(), std::not_fn(located),
                    Coordinate{gpm::unknown, gpm::unknown});
    return coordinates;
}

}  // namespace potential
