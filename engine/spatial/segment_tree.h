#pragma once

#include "spatial/box_tree.h"

namespace gpm {

/// The nearest point of a segment to some place.
struct Foot {
    Index segment = 0;
    double share = 0;  ///< Of the way along it.
    double metres = infinity;
};

/// Queries for the straight segments near a place.
class SegmentTree {
public:
    struct Segment {
        Point from;
        Point to;
    };

    explicit SegmentTree(const std::vector<Segment>& segments);

    /// Infinitely far if there is no segment, or the place is unknown.
    Foot nearest(const Point& place) const;
    std::vector<Foot> within(const Point& place, double radius) const;

    /// Those that cross this one, with all four ends further than the margin from the other's line.
    Indices crossing(const Segment& segment, double margin) const;

private:
    /// Calls `found` with the foot and the segment for those nearer than `radius`, which it may lower.
    template <class Found>
    void search(Index node, const Point& place, const double& radius, const Found& found) const;

    BoxTree tree_;
    std::vector<Segment> segments_;  // In the tree's order.
    std::vector<Box> boxes_;         // The tree's, grown to hold whole segments.
};

}  // namespace gpm
