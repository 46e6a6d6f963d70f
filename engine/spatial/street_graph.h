// From lines as people draw them to a graph.
#pragma once

#include <cstdint>

#include "gpm/streets.h"
#include "spatial/segment_tree.h"

namespace gpm {

/// Lengths are metres, or with speeds, the metres covered in the same time at Summary::speed.
struct StreetGraph {
    using Number = std::uint32_t;

    /// A run of segments between two junctions.
    struct Edge {
        Number from = 0;
        Number to = 0;
        float length = 0;
    };
    /// Where a segment lies on its edge.
    struct Span {
        Number edge = 0;
        float begin = 0;
        float end = 0;
    };

    Streets::Summary summary;  ///< Junctions that are near each other have near numbers.
    std::vector<Edge> edges;
    std::vector<SegmentTree::Segment> segments;   ///< Those at which a place can join the streets.
    std::vector<Span> spans;                      ///< For each segment.
    std::vector<SegmentTree::Segment> fragments;  ///< Those that were left out.
    double speed_ratio = 1;  ///< The most straight metres in a unit of length: the top speed over Summary::speed.
};

/// Lines meet where they share a vertex, and where the end of one touches another. Those that only cross do not.
StreetGraph street_graph(const StreetLines& lines, double speed, const Progress& progress);

}  // namespace gpm
