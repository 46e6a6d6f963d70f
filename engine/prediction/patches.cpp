#include "prediction/patches.h"

#include <queue>

namespace gpm {
namespace {

/// How far a patch reaches past each of its sides, as a share of that side.
constexpr double overlap_share = 0.1;

Box with_overlap(const Box& box) {
    Box rim = box;
    for (Index axis = 0; axis < 3; ++axis) {
        const double margin = overlap_share * (box.high[axis] - box.low[axis]);
        rim.low[axis] -= margin;
        rim.high[axis] += margin;
    }
    return rim;
}

/// 1 well inside the box, and fading smoothly to 0 at the rim.
double blend_weight(const Box& box, const Box& rim, const Point& place) {
    double weight = 1;
    for (Index axis = 0; axis < 3; ++axis) {
        const double band = 2 * (rim.high[axis] - box.high[axis]);
        if (band <= 0) continue;
        const double t =
            std::clamp(std::min(place[axis] - rim.low[axis], rim.high[axis] - place[axis]) / band, 0.0, 1.0);
        weight *= t * t * (3 - 2 * t);
    }
    return weight;
}

}  // namespace

Patches::Patches(const Points& outlets, Index size)
    : tree_(outlets, 0), size_(size), node_groups_(tree_.nodes().size()) {
    // Children come after their parents.
    for (Index id = node_groups_.size(); id-- > 0;) {
        const BoxTree::Node& node = tree_.nodes()[id];
        Group& group = node_groups_[id] = {node.begin, node.end, node.box.low, 0};
        if (node.left == 0) continue;
        const Group& left = node_groups_[node.left];
        const Group& right = node_groups_[node.right];
        const double share = real(right.end - right.begin) / real(node.size());
        for (Index axis = 0; axis < 3; ++axis)
            group.centre[axis] = std::lerp(left.centre[axis], right.centre[axis], share);
        group.radius = std::sqrt(std::lerp(square(left.radius), square(right.radius), share) +
                                 share * (1 - share) * square(distance(left.centre, right.centre)));
    }
    if (size > 0 && tree_.leaves().size() > size) divide_space();
}

Index Patches::places_within(const Box& box, Index enough) const {
    Index count = 0;
    for (Indices pending{0}; !pending.empty() && count < enough;) {
        const BoxTree::Node& node = tree_.nodes()[pending.back()];
        pending.pop_back();
        if (node.box.gap(box) > 0) continue;
        if (node.left == 0) {
            ++count;
        } else {
            pending.insert(pending.end(), {node.left, node.right});
        }
    }
    return count;
}

void Patches::divide_space() {
    // Places beyond this square, or cube, take the patches of its nearest point.
    const Box& bounds = tree_.nodes()[0].box;
    const bool flat = bounds.low.z == bounds.high.z;
    const double half = bounds.diagonal();
    const Point centre = bounds.centre();
    const Box root{{centre.x - half, centre.y - half, centre.z - (flat ? 0 : half)},
                   {centre.x + half, centre.y + half, centre.z + (flat ? 0 : half)}};
    const Index most = size_ / 5;
    cells_.push_back({root, with_overlap(root)});
    for (Index id = 0; id < cells_.size(); ++id) {
        const Box box = cells_[id].box;
        // Counting in a wider box keeps a large empty patch from lying beside a crowd that it cannot resolve.
        if (box.diagonal() < 1e-9 * half || places_within(with_overlap(cells_[id].rim), most + 1) <= most) continue;
        // Sides halve in turn; rounding must not decide between equal ones.
        Index axis = 0;
        for (const Index other : {Index{1}, Index{2}}) {
            if (box.high[other] - box.low[other] > 1.5 * (box.high[axis] - box.low[axis])) axis = other;
        }
        Box left = box;
        Box right = box;
        left.high[axis] = right.low[axis] = box.centre()[axis];
        cells_[id].left = cells_.size();
        cells_.push_back({left, with_overlap(left)});
        cells_.push_back({right, with_overlap(right)});
    }
}

std::vector<Patches::Group> Patches::groups(Index patch, double widest) const {
    if (is_whole()) return pick(node_groups_, tree_.leaves());
    // The group that looks largest from the patch is split, until there are enough.
    const Box& rim = cells_[patch].rim;
    const double near = 0.02 * rim.diagonal();
    std::priority_queue<std::pair<double, Index>> queue;
    queue.emplace(infinity, 0);
    // A hole in dense, noise-free data is kriged from its whole rim, which takes more readings.
    const bool is_hole = widest < near && places_within(rim, size_ / 10) < size_ / 10;
    const Index wanted = std::min(is_hole ? 4 * size_ : size_, tree_.leaves().size());
    while (queue.size() < wanted) {
        const BoxTree::Node& node = tree_.nodes()[queue.top().second];
        queue.pop();
        for (const Index child : {node.left, node.right}) {
            const Box& box = tree_.nodes()[child].box;
            queue.emplace(box.diagonal() / (box.gap(rim) + near), child);
        }
    }
    std::vector<Group> result;
    for (; !queue.empty(); queue.pop()) {
        Index id = queue.top().second;
        while (node_groups_[id].radius > widest) {
            const BoxTree::Node& node = tree_.nodes()[id];
            const auto off = [&](Index child) { return distance(node_groups_[child].centre, rim.centre()); };
            id = off(node.left) <= off(node.right) ? node.left : node.right;
        }
        result.push_back(node_groups_[id]);
    }
    return result;
}

std::vector<Patches::Share> Patches::cover(std::span<const Point> places) const {
    Points inside(places.begin(), places.end());
    const Box& root = cells_[0].box;
    for (Point& place : inside) {
        for (Index axis = 0; axis < 3; ++axis) place[axis] = std::clamp(place[axis], root.low[axis], root.high[axis]);
    }
    std::vector<Share> shares;
    Values totals(places.size(), 0.0);
    std::vector<std::pair<Index, Indices>> pending{{0, first_indices(places.size())}};
    while (!pending.empty()) {
        const Index id = pending.back().first;
        const Indices members = std::move(pending.back().second);
        pending.pop_back();
        const Cell& cell = cells_[id];
        if (cell.left == 0) {
            Share share{id, members, {}};
            for (const Index i : members)
                totals[i] += share.weights.emplace_back(blend_weight(cell.box, cell.rim, inside[i]));
            shares.push_back(std::move(share));
            continue;
        }
        for (const Index child : {cell.left, cell.left + 1}) {
            const Box& rim = cells_[child].rim;
            Indices within = among(members, [&](Index i) { return rim.contains(inside[i]); });
            if (!within.empty()) pending.emplace_back(child, std::move(within));
        }
    }
    for (Share& share : shares) {
        for (Index k = 0; k < share.places.size(); ++k) share.weights[k] /= totals[share.places[k]];
    }
    return shares;
}

}  // namespace gpm
