#include "spatial/geometry.h"

#include <numbers>
#include <tuple>

#include "base/parallel.h"
#include "base/statistics.h"
#include "spatial/box_tree.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// In metres: a large shopping centre.
constexpr double widest_cluster = 300;

double third_nearest(const Points& apart) {
    const Nearest nearest(apart);
    Values third(apart.size());
    parallel_runs(apart.size(), 4096, [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i) third[i] = nearest.closest(apart[i], 4).back().metres;
    });
    return median(third);
}

/// One place for each that has none kept within the radius.
Points thinned(const Points& places, double radius) {
    const Nearest nearest(places);
    std::vector<bool> covered(places.size());
    Points kept;
    for (Index i = 0; i < places.size(); ++i) {
        if (covered[i]) continue;
        kept.push_back(places[i]);
        for (const Neighbour& near : nearest.within(places[i], radius)) covered[near.index] = true;
    }
    return kept;
}

}  // namespace

Point geocentric(double longitude, double latitude) {
    constexpr double radius = 6378137;
    constexpr double eccentricity2 = 6.69437999014e-3;
    const double east = longitude * std::numbers::pi / 180;
    const double north = latitude * std::numbers::pi / 180;
    const double normal = radius / std::sqrt(1 - eccentricity2 * square(std::sin(north)));
    return {normal * std::cos(north) * std::cos(east), normal * std::cos(north) * std::sin(east),
            normal * (1 - eccentricity2) * std::sin(north)};
}

DistinctPlaces distinct(const Points& places) {
    Indices order = first_indices(places.size());
    std::sort(order.begin(), order.end(), [&](Index a, Index b) {
        return std::tie(places[a].x, places[a].y, places[a].z) < std::tie(places[b].x, places[b].y, places[b].z);
    });
    DistinctPlaces result{{}, Indices(places.size())};
    for (const Index i : order) {
        if (result.places.empty() || result.places.back() != places[i]) result.places.push_back(places[i]);
        result.of[i] = result.places.size() - 1;
    }
    return result;
}

double spacing(const Points& places) {
    Points apart = distinct(places).places;
    double metres = third_nearest(apart);
    // Of evenly scattered places, those left a radius apart have a spacing of about 1.5 radii.
    while (metres > 0 && metres < widest_cluster / 3) {
        const double radius = std::min(10 * metres, widest_cluster);
        apart = thinned(apart, radius);
        const double wider = third_nearest(apart);
        if (!(wider > 3 * radius)) break;
        metres = wider;
    }
    return metres;
}

Points flattened(const Points& places) {
    const Box box = Box::around(places);
    if (box.low.z == 0 && box.high.z == 0) return places;
    const Point centre = box.centre();
    const double east = std::atan2(centre.y, centre.x);
    const double north = std::atan2(centre.z, std::hypot(centre.x, centre.y));
    Points flat;
    flat.reserve(places.size());
    for (const Point& place : places) {
        const double outward = std::cos(east) * place.x + std::sin(east) * place.y;
        flat.push_back({std::cos(east) * place.y - std::sin(east) * place.x,
                        std::cos(north) * place.z - std::sin(north) * outward});
    }
    return flat;
}

double diagonal(const Points& places) {
    return Box::around(flattened(places)).diagonal();
}

Indices strays(const Points& places) {
    Point middle;
    Values values(places.size());
    for (Index axis = 0; axis < 3; ++axis) {
        std::transform(places.begin(), places.end(), values.begin(), [&](const Point& place) { return place[axis]; });
        middle[axis] = median(values);
    }
    std::transform(places.begin(), places.end(), values.begin(), [&](const Point& p) { return distance(p, middle); });
    const double far = 10 * quantile(values, 0.8);
    return where(places.size(), [&](Index i) { return far > 0 && values[i] > far; });
}

}  // namespace gpm
