// The distance over which outlets compete. It is the straight line; searches by boxes hold as long as it is no shorter.
#pragma once

#include <cstdint>

#include "linalg/strip_kernels.h"

namespace gpm {

/// An outlet or a site, as competition sees it.
struct Competitor {
    Point place;
    double log_attractiveness = 0;
    std::uint64_t owner = 0;  ///< Equal for one owner's outlets. With 0, it shares its owner with no other.
};
using Competitors = std::vector<Competitor>;

inline Points places_of(std::span<const Competitor> competitors) {
    Points places(competitors.size());
    for (Index i = 0; i < places.size(); ++i) places[i] = competitors[i].place;
    return places;
}

inline double separation(const Competitor& a, const Competitor& b) {
    return distance(a.place, b.place);
}

/// A strip per source, for up to a strip of targets.
template <class T>
void separations(std::span<const Competitor> targets, std::span<const Competitor> sources, std::span<T> out) {
    kernels::distances<T>(places_of(targets), places_of(sources), {}, out);
}

}  // namespace gpm
