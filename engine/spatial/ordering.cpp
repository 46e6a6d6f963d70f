#include "spatial/ordering.h"

#include <queue>

#include "base/parallel.h"
#include "spatial/box_tree.h"
#include "spatial/nearest.h"

namespace gpm {

Indices max_min_order(const Points& places, const Progress& progress) {
    const Nearest nearest(places);
    Point middle;
    for (const Point& place : places) {
        for (Index axis = 0; axis < 3; ++axis) middle[axis] += place[axis] / real(places.size());
    }
    const Index first = nearest.closest(middle, 1).at(0).index;

    // A place's gap only shrinks, so an entry that has gone stale is put back with its current gap when it surfaces.
    Values gaps(places.size());
    std::priority_queue<std::pair<double, Index>> queue;
    for (Index i = 0; i < places.size(); ++i) {
        gaps[i] = distance(places[i], places[first]);
        if (i != first) queue.emplace(gaps[i], i);
    }
    Indices order{first};
    while (!queue.empty()) {
        const auto [gap, i] = queue.top();
        queue.pop();
        if (gap > gaps[i]) {
            queue.emplace(gaps[i], i);
            continue;
        }
        order.push_back(i);
        if (order.size() < 256 || order.size() % 256 == 0) progress.check();
        if (gap == 0) continue;
        for (const Neighbour& near : nearest.within(places[i], gap)) {
            gaps[near.index] = std::min(gaps[near.index], near.metres);
        }
    }
    return order;
}

std::vector<std::int32_t> predecessor_table(const Points& places, const Indices& order, Index neighbours,
                                            const Progress& progress) {
    const Index width = neighbours + 1;
    std::vector<std::int32_t> table(places.size() * width, -1);
    // Each tree holds at most twice the predecessors, so that few of the places visited are passed over.
    for (Index begin = 0; begin < order.size(); begin = 2 * begin + 1) {
        const Index end = std::min(2 * begin + 1, order.size());
        const Nearest nearest(pick(places, Indices(order.data(), order.data() + end)));
        Indices ranks(end - begin);
        std::iota(ranks.begin(), ranks.end(), begin);
        std::sort(ranks.begin(), ranks.end(), [&](Index a, Index b) { return order[a] < order[b]; });
        parallel_runs(ranks.size(), 256, [&](Index from, Index to) {
            progress.check();
            for (Index r = from; r < to; ++r) {
                const Index self = order[ranks[r]];
                std::int32_t* slot = &table[self * width + neighbours];
                *slot = static_cast<std::int32_t>(self);
                for (const Neighbour& near : nearest.closest(places[self], neighbours, ranks[r])) {
                    *--slot = static_cast<std::int32_t>(order[near.index]);
                }
            }
        });
    }
    return table;
}

}  // namespace gpm
