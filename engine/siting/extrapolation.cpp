#include "siting/extrapolation.h"

#include <numbers>

#include "base/statistics.h"
#include "spatial/geometry.h"
#include "spatial/nearest.h"

namespace gpm {

Notes mark_remote(const Fit& fit, const Points& places, Estimates& estimates) {
    const Points known_places = distinct(pick(fit.outlets.places, fit.observed)).places;
    const Nearest nearest(known_places);
    const Values gaps =
        each(pick(known_places, spread_over(known_places.size(), std::min<Index>(known_places.size(), 2000))),
             [&](const Point& place) { return nearest.closest(place, 2).back().metres; });
    // A chain with one outlet to a city has wide gaps, but knows nothing of the cities between.
    const double far = std::clamp(2 * quantile(gaps, 0.95), 3 * fit.spacing, 50 * fit.spacing);
    const Indices remote = where(places.size(), [&](Index i) {
        return known(estimates.potential[i]) && nearest.distance_from(places[i]) > far;
    });
    for (const Index i : remote) estimates.beyond[i] = 1;
    if (remote.empty()) return {};
    return {{Notice::remote_sites, real(remote.size())}};
}

std::vector<bool> at_edge(const Fit& fit, const Points& places) {
    constexpr Index directions = 32;
    const Index count = fit.outlets.size();
    Points all = fit.outlets.places;
    append(all, places);
    all = flattened(all);
    std::vector<bool> outer(places.size());
    for (Index d = 0; d < directions; ++d) {
        const double angle = 2 * std::numbers::pi * real(d) / directions;
        const Values along = each(all, [&](const Point& p) { return p.x * std::cos(angle) + p.y * std::sin(angle); });
        // The three outermost may be strays of the geocoding, unless the outlets are few.
        const double share = std::min(3 / real(count), 0.02);
        const double last = quantile({along.data(), along.data() + count}, 1 - share);
        for (Index i = 0; i < places.size(); ++i) outer[i] = outer[i] || along[count + i] > last;
    }
    return outer;
}

}  // namespace gpm
