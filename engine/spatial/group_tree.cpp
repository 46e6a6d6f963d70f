#include "spatial/group_tree.h"

namespace gpm {

std::vector<Group> singles(const Points& places, const Values& weights) {
    std::vector<Group> groups;
    for (std::uint32_t i = 0; i < places.size(); ++i) groups.push_back({i, i + 1, places[i], 0, weights[i]});
    return groups;
}

GroupTree::GroupTree(BoxTree tree, const Values& weights) : tree_(std::move(tree)), groups_(tree_.nodes().size()) {
    // Children come after their parents.
    for (Index id = groups_.size(); id-- > 0;) {
        const BoxTree::Node& at = node(id);
        Group& whole = groups_[id];
        whole = {static_cast<std::uint32_t>(at.begin), static_cast<std::uint32_t>(at.end), at.box.low, 0};
        for (Index k = at.begin; at.left == 0 && k < at.end; ++k) whole.weight += weights[order()[k]];
        if (at.left == 0) continue;
        const Group& left = groups_[at.left];
        const Group& right = groups_[at.right];
        whole.weight = left.weight + right.weight;
        const double share = right.weight / whole.weight;
        for (Index axis = 0; axis < 3; ++axis)
            whole.centre[axis] = std::lerp(left.centre[axis], right.centre[axis], share);
        // The law of total variance: the children's own, plus that of their two centres.
        whole.radius = std::sqrt(std::lerp(square(left.radius), square(right.radius), share) +
                                 share * (1 - share) * square(distance(left.centre, right.centre)));
    }
}

}  // namespace gpm
