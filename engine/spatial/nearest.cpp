#include "spatial/nearest.h"

#include <algorithm>
#include <nanoflann.hpp>

namespace gpm {
namespace {

struct Cloud {
    Points places;

    Index kdtree_get_point_count() const { return places.size(); }
    double kdtree_get_pt(Index i, Index axis) const { return places[i][axis]; }
    template <class Bounds>
    bool kdtree_get_bbox(Bounds& /*unused*/) const {
        return false;
    }
};

/// A nanoflann result set. Distances are squared until the search ends.
struct Collector {
    using DistanceType = double;

    Index count;  // 0: all within the limit
    Index below;
    double limit;
    std::vector<Neighbour> found;

    static bool full() { return true; }
    static void sort() {}
    Index size() const { return found.size(); }
    double worstDist() const { return limit; }  // NOLINT(readability-identifier-naming): nanoflann's name

    bool addPoint(double squared, Index index) {  // NOLINT(readability-identifier-naming): nanoflann's name
        if (index >= below || squared >= limit) return true;
        found.push_back({index, squared});
        if (count == 0) return true;
        for (Index i = found.size() - 1; i > 0 && found[i - 1].metres > squared; --i) std::swap(found[i - 1], found[i]);
        if (found.size() > count) found.pop_back();
        if (found.size() == count) limit = found.back().metres;
        return true;
    }
};

}  // namespace

struct Nearest::Tree {
    Cloud cloud;
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud, double, Index>, Cloud, 3, Index>
        index;

    explicit Tree(Points places) : cloud{std::move(places)}, index(3, cloud, {16}) {}

    std::vector<Neighbour> search(const Point& place, Collector collector) const {
        const std::array query{place.x, place.y, place.z};
        collector.found.reserve(collector.count + 1);
        if (!cloud.places.empty()) index.findNeighbors(collector, query.data(), {});
        for (Neighbour& neighbour : collector.found) neighbour.metres = std::sqrt(neighbour.metres);
        return std::move(collector.found);
    }
};

Nearest::Nearest(Points places) : tree_(std::make_unique<Tree>(std::move(places))) {}
Nearest::~Nearest() = default;

std::vector<Neighbour> Nearest::closest(const Point& to, Index count, Index below) const {
    return tree_->search(to, {count, below, infinity, {}});
}

std::vector<Neighbour> Nearest::within(const Point& of, double radius) const {
    return tree_->search(of, {0, ~Index{0}, std::nextafter(radius * radius, infinity), {}});
}

double Nearest::distance_from(const Point& place) const {
    const auto found = closest(place, 1);
    if (found.empty()) return infinity;
    return found[0].metres;
}

}  // namespace gpm
