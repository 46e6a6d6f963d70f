#include "spatial/shortest_paths.h"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>

namespace gpm {
namespace {

struct Arc {
    float length = 0;
};
using Arcs = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Arc, boost::no_property,
                                                StreetGraph::Number, StreetGraph::Number>;

Arcs both_ways(const StreetGraph& streets) {
    std::vector<std::pair<StreetGraph::Number, StreetGraph::Number>> ends;
    std::vector<Arc> arcs;
    for (const StreetGraph::Edge& edge : streets.edges) {
        ends.insert(ends.end(), {{edge.from, edge.to}, {edge.to, edge.from}});
        arcs.insert(arcs.end(), 2, {edge.length});
    }
    return {boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), arcs.begin(),
            static_cast<StreetGraph::Number>(streets.summary.junctions)};
}

/// Boost's searches are ended by an exception from their visitor.
struct StopAtRadius : boost::default_dijkstra_visitor {
    struct Reached {};

    const float* lengths = nullptr;
    double radius = 0;

    void examine_vertex(StreetGraph::Number junction, const Arcs& /*graph*/) const {
        if (lengths[junction] > radius) throw Reached();
    }
};

}  // namespace

PathLengths::PathLengths(const std::vector<float>& lengths, double radius)
    : radius_(radius), codes_(page_size, UINT16_MAX) {
    for (Index first = 0; first < lengths.size(); first += page_size) {
        const std::span page(&lengths[first], std::min<Index>(page_size, lengths.size() - first));
        const bool reached = std::any_of(page.begin(), page.end(), [](float length) { return length < longest; });
        pages_.push_back(reached ? static_cast<std::uint32_t>(codes_.size()) : 0);
        if (!reached) continue;
        for (const float length : page) {
            const auto bits = std::bit_cast<std::uint32_t>(length + offset) - std::bit_cast<std::uint32_t>(offset);
            const std::uint32_t rounded = (bits + (1U << (dropped_bits - 1))) >> dropped_bits;
            codes_.push_back(static_cast<std::uint16_t>(std::min<std::uint32_t>(rounded, UINT16_MAX)));
        }
    }
    codes_.shrink_to_fit();
}

struct PathFinder::Graph {
    Arcs arcs;
};

PathFinder::PathFinder(const StreetGraph& streets) : graph_(new Graph{both_ways(streets)}) {}

PathFinder::~PathFinder() = default;

PathLengths PathFinder::search(const StreetGraph::Edge& edge, float along, double radius) const {
    const Arcs& arcs = graph_->arcs;
    std::vector<float> lengths(num_vertices(arcs), std::numeric_limits<float>::infinity());
    std::vector<std::uint8_t> colours(lengths.size());
    lengths[edge.from] = along;
    lengths[edge.to] = std::min(lengths[edge.to], edge.length - along);
    const std::array starts{edge.from, edge.to};
    const auto index = get(boost::vertex_index, arcs);
    try {
        // The margin on the radius keeps a length that is not final from being rounded into it.
        boost::dijkstra_shortest_paths_no_init(
            arcs, starts.begin(), starts.end() - (edge.from == edge.to ? 1 : 0), boost::dummy_property_map(),
            boost::make_iterator_property_map(lengths.begin(), index), get(&Arc::length, arcs), index, std::less(),
            std::plus(), 0.0F, StopAtRadius{{}, lengths.data(), 1.001 * radius + 1},
            boost::make_iterator_property_map(colours.begin(), index));
    } catch (const StopAtRadius::Reached&) {
        return {lengths, radius};
    }
    return {lengths, infinity};
}

}  // namespace gpm
