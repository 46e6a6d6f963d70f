// Dijkstra's search along the streets, as far as a radius.
#pragma once

#include <bit>

#include "spatial/street_graph.h"

namespace gpm {

/// The lengths of the shortest paths to the junctions. Each takes two bytes, and is good to 1 part in 8,000 and 1 mm.
/// Runs of junctions that the search did not reach take none.
class PathLengths {
public:
    /// Any longer way is no way.
    static constexpr double longest = 500'000;

    /// An infinite length is kept as one above `longest`.
    PathLengths(const std::vector<float>& lengths, double radius);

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
    static constexpr StreetGraph::Number page_size = 256;

    double radius_;
    std::vector<std::uint32_t> pages_;  // Where each run's codes begin. Those not reached share the first.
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
