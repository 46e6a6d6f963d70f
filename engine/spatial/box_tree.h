#pragma once

#include <span>

#include "base/lists.h"

namespace gpm {

struct Box {
    Point low{infinity, infinity, infinity};
    Point high{-infinity, -infinity, -infinity};

    static Box around(std::span<const Point> places);
    void include(const Point& place) {
        low = {std::min(low.x, place.x), std::min(low.y, place.y), std::min(low.z, place.z)};
        high = {std::max(high.x, place.x), std::max(high.y, place.y), std::max(high.z, place.z)};
    }
    Point centre() const { return {(low.x + high.x) / 2, (low.y + high.y) / 2, (low.z + high.z) / 2}; }
    double diagonal() const { return distance(low, high); }
    Index longest_axis() const;
    bool contains(const Point& p) const {
        return p.x >= low.x && p.x <= high.x && p.y >= low.y && p.y <= high.y && p.z >= low.z && p.z <= high.z;
    }
    bool touches(const Box& other) const {
        return other.high.x >= low.x && other.low.x <= high.x && other.high.y >= low.y && other.low.y <= high.y &&
               other.high.z >= low.z && other.low.z <= high.z;
    }
    /// The shortest distance between the two boxes.
    double gap(const Box& other) const {
        const auto along = [](double below, double above) { return square(std::max(0.0, std::max(below, above))); };
        return std::sqrt(along(low.x - other.high.x, other.low.x - high.x) +
                         along(low.y - other.high.y, other.low.y - high.y) +
                         along(low.z - other.high.z, other.low.z - high.z));
    }
    Point nearest_to(const Point& p) const {
        return {std::clamp(p.x, low.x, high.x), std::clamp(p.y, low.y, high.y), std::clamp(p.z, low.z, high.z)};
    }
    double gap(const Point& place) const { return gap(Box{place, place}); }
};

/// A k-d tree whose nodes are runs of one ordering, so that near places can be worked on together.
/// (nanoflann answers the queries about single points, but does not show its nodes.)
class BoxTree {
public:
    struct Node {
        Box box;
        Index begin = 0;
        Index end = 0;
        Index left = 0;  ///< 0 in a leaf.
        Index right = 0;

        Index size() const { return end - begin; }
    };

    /// Every leaf but the last holds exactly `leaf_size` places. A leaf size of 0 asks for a leaf per distinct place,
    /// with each node cut in the middle of its box. With a `run`, every run of that many places in the order is a node.
    BoxTree(const Points& places, Index leaf_size, Index run = 0);

    /// The root comes first.
    const std::vector<Node>& nodes() const { return nodes_; }
    const Indices& leaves() const { return leaves_; }
    const Indices& order() const { return order_; }
    Indices members(const Node& node) const;
    /// The leaves within `reach` of the box.
    Indices leaves_near(const Box& box, double reach) const;

private:
    Index split(const Points& places, const Node& node, Index leaf_size);

    Indices order_;
    std::vector<Node> nodes_;
    Indices leaves_;
};

/// The places' indices in compact groups of `size`.
std::vector<Indices> compact_groups(const Points& places, Index size);

/// An order along a Z curve. Its runs are less compact than a tree's, but it takes linear time. Unknown places come
/// first.
Indices curve_order(const Points& places);
/// That order in runs of `size`.
std::vector<Indices> compact_runs(const Points& places, Index size);

}  // namespace gpm
