#include "spatial/box_tree.h"

namespace gpm {

Box Box::around(std::span<const Point> places) {
    Box box;
    for (const Point& place : places) box.include(place);
    return box;
}

Index Box::longest_axis() const {
    const std::array sides{high.x - low.x, high.y - low.y, high.z - low.z};
    return static_cast<Index>(std::max_element(sides.begin(), sides.end()) - sides.begin());
}

BoxTree::BoxTree(const Points& places, Index leaf_size, Index run) : order_(first_indices(places.size())) {
    if (places.empty()) return;
    nodes_.reserve(2 * (places.size() / std::max<Index>(leaf_size, 1) + 1));
    nodes_.push_back({.end = places.size()});
    for (Indices pending{0}; !pending.empty();) {
        const Index id = pending.back();
        pending.pop_back();
        for (Index i = nodes_[id].begin; i < nodes_[id].end; ++i) nodes_[id].box.include(places[order_[i]]);
        const Node node = nodes_[id];
        if (leaf_size == 0 ? node.box.low == node.box.high : node.size() <= leaf_size) {
            // The standard libraries leave a split's halves in different orders, which must not reach any result.
            std::sort(order_.data() + node.begin, order_.data() + node.end);
            leaves_.push_back(id);
            continue;
        }
        const Index middle = split(places, node, run > 0 && node.size() > run ? run : leaf_size);
        nodes_[id].left = nodes_.size();
        nodes_[id].right = nodes_.size() + 1;
        nodes_.push_back({.begin = node.begin, .end = middle});
        nodes_.push_back({.begin = middle, .end = node.end});
        pending.insert(pending.end(), {nodes_[id].right, nodes_[id].left});
    }
}

Index BoxTree::split(const Points& places, const Node& node, Index leaf_size) {
    const Index axis = node.box.longest_axis();
    Index* const first = order_.data() + node.begin;
    Index* const last = order_.data() + node.end;
    if (leaf_size == 0) {
        // Rounding can put the centre of a tiny box on its upper side.
        const double cut = std::min(node.box.centre()[axis], std::nextafter(node.box.high[axis], -infinity));
        const Index* const middle = std::partition(first, last, [&](Index i) { return places[i][axis] <= cut; });
        return node.begin + static_cast<Index>(middle - first);
    }
    const Index half = (node.size() + leaf_size - 1) / leaf_size / 2 * leaf_size;
    std::nth_element(first, first + half, last,
                     [&](Index a, Index b) { return std::pair(places[a][axis], a) < std::pair(places[b][axis], b); });
    return node.begin + half;
}

Indices BoxTree::members(const Node& node) const {
    return {order_.data() + node.begin, order_.data() + node.end};
}

Indices BoxTree::leaves_near(const Box& box, double reach) const {
    Indices found;
    for (Indices pending(nodes_.empty() ? 0 : 1, 0); !pending.empty();) {
        const Index id = pending.back();
        pending.pop_back();
        const Node& node = nodes_[id];
        if (node.box.gap(box) > reach) continue;
        if (node.left == 0) {
            found.push_back(id);
        } else {
            pending.push_back(node.right);
            pending.push_back(node.left);
        }
    }
    return found;
}

std::vector<Indices> compact_groups(const Points& places, Index size) {
    const BoxTree tree(places, size);
    std::vector<Indices> groups;
    for (const Index leaf : tree.leaves()) groups.push_back(tree.members(tree.nodes()[leaf]));
    return groups;
}

Indices curve_order(const Points& places) {
    const Box box = Box::around(places);
    std::array<Index, 3> axes{0, 1, 2};
    const auto side = [&](Index axis) { return box.high[axis] - box.low[axis]; };
    std::stable_sort(axes.begin(), axes.end(), [&](Index a, Index b) { return side(a) > side(b); });
    Index cells = 1;
    while (cells * cells * 16 < places.size()) cells *= 2;
    Indices spread(cells);  // A cell's bits with a zero between each pair.
    for (Index cell = 1; cell < cells; ++cell) spread[cell] = (spread[cell / 2] << 2U) | (cell & 1U);
    const double scale = side(axes[0]) > 0 ? real(cells) / side(axes[0]) : 0;
    const auto bits = [&](const Point& place, Index axis) {
        const double cell = (place[axis] - box.low[axis]) * scale;
        return cell > 0 ? spread[std::min(cells - 1, static_cast<Index>(cell))] : 0;
    };
    Indices codes(places.size());
    Indices starts(cells * cells + 1);
    for (Index i = 0; i < places.size(); ++i) {
        codes[i] = bits(places[i], axes[0]) | (bits(places[i], axes[1]) << 1U);
        ++starts[codes[i] + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Indices order(places.size());
    for (Index i = 0; i < places.size(); ++i) order[starts[codes[i]]++] = i;
    return order;
}

std::vector<Indices> compact_runs(const Points& places, Index size) {
    const Indices order = curve_order(places);
    std::vector<Indices> runs;
    for (Index begin = 0; begin < order.size(); begin += size)
        runs.emplace_back(&order[begin], order.data() + std::min(begin + size, order.size()));
    return runs;
}

}  // namespace gpm
