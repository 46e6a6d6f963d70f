// The distance over which outlets compete: the straight line, or the way along the streets.
#pragma once

#include <cstdint>

#include "spatial/router.h"

namespace gpm {

/// An outlet or a site, as competition sees it.
struct Competitor {
    Point place;
    double log_attractiveness = 0;
    std::uint64_t owner = 0;  ///< Equal for one owner's outlets. With 0, it shares its owner with no other.
    Access access;
};
using Competitors = std::vector<Competitor>;

Points places_of(std::span<const Competitor> competitors);

/// The competitors, put at these places. `streets` may be null.
Competitors placed(Competitors competitors, const Points& places, const Streets* streets);

/// Places of which nothing else counts.
inline Competitors at_places(const Points& places, const Streets* streets) {
    return placed(Competitors(places.size()), places, streets);
}

/// No straight line to this competitor is longer than the separation times this. Searches by boxes rest on it.
inline double speed_ratio(const Competitor& competitor) {
    return competitor.access.router == nullptr ? 1 : competitor.access.router->speed_ratio();
}

/// Beyond the reach, it may be `out_of_reach`. Streets are searched from the source, so that should be the one that
/// recurs. For a target that has not been `placed` on the source's streets, it is a lower bound.
double separation(const Competitor& target, const Competitor& source, double reach);

/// A strip per source, for up to a strip of targets. If the same ones `recur`, their ways along the streets are kept.
template <class T>
void separations(std::span<const Competitor> targets, std::span<const Competitor> sources, double reach,
                 std::span<T> out, bool recur = false);

/// The same for any number of targets.
Values separations_from(const Competitor& source, std::span<const Competitor> targets, double reach);

}  // namespace gpm
