#include "spatial/shortest_paths.h"

#include <mutex>
#include <utility>

namespace gpm {
namespace {

using Junction = StreetGraph::Number;
constexpr float unreached = std::numeric_limits<float>::infinity();

struct Arc {
    Junction to = 0;
    float length = 0;
};

/// A search leaves it as it found it, so its time does not grow with the streets that it never reaches.
struct Workspace {
    std::vector<float> lengths;
    std::vector<std::uint8_t> is_pending;
    std::vector<std::uint8_t> is_page_reached;
    // The junctions whose arcs have yet to be followed, and those of them that are near enough for this round.
    std::vector<Junction> pending;
    std::vector<Junction> near;

    explicit Workspace(Index pages)
        : lengths(pages * PathLengths::page_size, unreached),
          is_pending(lengths.size()),
          is_page_reached(pages),
          pending(lengths.size() + 1),
          near(pending.size()) {}
};

}  // namespace

PathLengths::PathLengths(std::span<const float> lengths, const Indices& reached, double radius)
    : radius_(radius), pages_(lengths.size() / page_size), codes_((reached.size() + 1) * page_size, UINT16_MAX) {
    for (Index k = 0; k < reached.size(); ++k) {
        pages_[reached[k]] = static_cast<std::uint32_t>((k + 1) * page_size);
        const float* const page = &lengths[reached[k] * page_size];
        std::transform(page, page + page_size, &codes_[pages_[reached[k]]], [](float length) {
            const auto bits = std::bit_cast<std::uint32_t>(length + offset) - std::bit_cast<std::uint32_t>(offset);
            const std::uint32_t rounded = (bits + (1U << (dropped_bits - 1))) >> dropped_bits;
            return static_cast<std::uint16_t>(std::min<std::uint32_t>(rounded, UINT16_MAX));
        });
    }
}

struct PathFinder::Graph {
    std::vector<std::uint32_t> first_arcs;  // For each junction, and one more.
    std::vector<Arc> arcs;
    float step;
    mutable std::mutex mutex;
    mutable std::vector<Workspace> idle;

    explicit Graph(const StreetGraph& streets)
        : first_arcs(streets.summary.junctions + 1),
          arcs(2 * streets.edges.size()),
          step(static_cast<float>(streets.summary.travel / real(streets.edges.size()))) {
        for (const StreetGraph::Edge& edge : streets.edges) ++first_arcs[edge.from], ++first_arcs[edge.to];
        std::partial_sum(first_arcs.begin(), first_arcs.end(), first_arcs.begin());
        for (const StreetGraph::Edge& edge : streets.edges) {
            arcs[--first_arcs[edge.from]] = {edge.to, edge.length};
            arcs[--first_arcs[edge.to]] = {edge.from, edge.length};
        }
    }

    Workspace borrow() const {
        const std::lock_guard lock(mutex);
        if (idle.empty()) return Workspace(first_arcs.size() / PathLengths::page_size + 1);
        Workspace space = std::move(idle.back());
        idle.pop_back();
        return space;
    }
    void give_back(Workspace space) const {
        const std::lock_guard lock(mutex);
        idle.push_back(std::move(space));
    }
};

PathFinder::PathFinder(const StreetGraph& streets) : graph_(std::make_unique<Graph>(streets)) {}

PathFinder::~PathFinder() = default;

PathLengths PathFinder::search(const StreetGraph::Edge& edge, float along, double radius) const {
    Workspace space = graph_->borrow();
    float* const lengths = space.lengths.data();
    std::uint8_t* const is_pending = space.is_pending.data();
    std::uint8_t* const is_page_reached = space.is_page_reached.data();
    Junction* const pending = space.pending.data();
    Junction* const near = space.near.data();
    const Arc* const arcs = graph_->arcs.data();
    const std::uint32_t* const first_arcs = graph_->first_arcs.data();
    Index count = 0;
    // No processor could predict these comparisons, so they are written without branches.
    const auto offer = [&](Junction junction, float length) {
        const auto joins =
            static_cast<std::uint8_t>(static_cast<int>(length < lengths[junction]) & ~is_pending[junction]);
        lengths[junction] = std::min(lengths[junction], length);
        is_pending[junction] |= joins;
        pending[count] = junction;
        count += joins;
    };
    offer(edge.from, along);
    offer(edge.to, edge.length - along);
    // The margin keeps a length that is not final from being rounded into the radius.
    const auto last = static_cast<float>(1.001 * radius + 1);
    while (count > 0) {
        float least = unreached;
        for (Index k = 0; k < count; ++k) least = std::min(least, lengths[pending[k]]);
        if (least > last) break;
        const float bound = std::min(least + graph_->step, last);
        Index taken = 0;
        for (Index k = 0, all = std::exchange(count, 0); k < all; ++k) {
            const Junction junction = near[taken] = pending[count] = pending[k];
            taken += static_cast<Index>(lengths[junction] <= bound);
            count = k + 1 - taken;
        }
        for (const Junction junction : std::span(near, taken)) {
            is_pending[junction] = 0;
            is_page_reached[junction / PathLengths::page_size] = 1;
            const float length = lengths[junction];
            for (const Arc& arc : std::span(arcs + first_arcs[junction], arcs + first_arcs[junction + 1]))
                offer(arc.to, length + arc.length);
        }
    }
    for (const Junction junction : std::span(pending, count)) lengths[junction] = unreached, is_pending[junction] = 0;
    const Indices reached = where(space.is_page_reached.size(), [&](Index page) { return is_page_reached[page] != 0; });
    if (count == 0) radius = infinity;
    PathLengths found(space.lengths, reached, radius);
    for (const Index page : reached) {
        std::fill_n(lengths + page * PathLengths::page_size, PathLengths::page_size, unreached);
        is_page_reached[page] = 0;
    }
    graph_->give_back(std::move(space));
    return found;
}

}  // namespace gpm
