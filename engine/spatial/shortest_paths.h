// The shortest paths along the streets, as far as a radius, by delta-stepping: each round follows the arcs of all the
// pending junctions within one step of the nearest. That needs no heap, and is several times as fast as Dijkstra's
// search.
#pragma once

#include <bit>
#include <span>

#include "spatial/street_graph.h"

namespace gpm {

/// The lengths of the shortest paths to the junctions. Each takes two bytes, and is good to 1 part in 8,000 and 1 mm.
/// Pages of junctions that the search did not reach take none.
class PathLengths {
public:
    /// Any longer way is no way.
    static constexpr double longest = 500'000;

    static constexpr StreetGraph::Number page_size = 256;

    /// The lengths are in whole pages, of which only those `reached` count. An infinite one is kept as above `longest`.
    PathLengths(std::span<const float> lengths, const Indices& reached, double radius);

    /// Lengths up to this are right, and the others are above it.
    double radius() const { return radius_; }

    float operator[](StreetGraph::Number junction) const {
        const std::uint32_t code = codes_[pages_[junction / page_size] + junction % page_size];
        return std::bit_cast<float>(std::bit_cast<std::uint32_t>(offset) + (code << dropped_bits)) - offset;
    }

private:
    // A code is the bits of the float (length + offset), less those of the offset, without the lowest.
    static constexpr float offset = 8;
    static constexpr unsigned dropped_bits = 11;

    double radius_;
    std::vector<std::uint32_t> pages_;  // Where each page's codes begin. Those not reached share the first.
    std::vector<std::uint16_t> codes_;
};

class PathFinder {
public:
    explicit PathFinder(const StreetGraph& streets);
    ~PathFinder();
    PathFinder(const PathFinder&) = delete;
    PathFinder& operator=(const PathFinder&) = delete;

    /// From a point `along` an edge, as far as the radius.
    PathLengths search(const StreetGraph::Edge& edge, float along, double radius) const;

private:
    struct Graph;
    std::unique_ptr<const Graph> graph_;
};

}  // namespace gpm
