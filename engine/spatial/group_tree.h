#pragma once

#include <cstdint>

#include "spatial/box_tree.h"

namespace gpm {

/// Outlets whose values are read as one mean: a run of some ordering. Far from where a value is wanted, the mean of a
/// group says nearly as much as its members do one by one.
struct Group {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    Point centre;
    double radius = 0;  ///< The members' root mean square distance from the centre.
    double weight = 0;  ///< The sum of theirs. Every mean is weighted.

    Index size() const { return end - begin; }
};

/// A group for each place.
std::vector<Group> singles(const Points& places, const Values& weights);

/// A box tree that goes down to single places, with each node as a group.
class GroupTree {
public:
    GroupTree(BoxTree tree, const Values& weights);

    const BoxTree::Node& node(Index id) const { return tree_.nodes()[id]; }
    const Group& group(Index id) const { return groups_[id]; }
    std::vector<Group> groups(const Indices& ids) const { return pick(groups_, ids); }
    const Indices& leaves() const { return tree_.leaves(); }
    const Indices& order() const { return tree_.order(); }

    /// Splits the node that is most `coarse` into its children, until there are `count` nodes or only leaves.
    template <class Coarse>
    Indices refined(const Indices& ids, Index count, const Coarse& coarse) const {
        std::vector<std::pair<double, Index>> heap;
        Indices result;
        const auto add = [&](Index id) {
            if (node(id).left == 0) return result.push_back(id);
            heap.emplace_back(coarse(id), id);
            std::push_heap(heap.begin(), heap.end());
        };
        for (const Index id : ids) add(id);
        while (!heap.empty() && heap.size() + result.size() < count) {
            std::pop_heap(heap.begin(), heap.end());
            const BoxTree::Node& parent = node(heap.back().second);
            heap.pop_back();
            add(parent.left);
            add(parent.right);
        }
        for (const auto& entry : heap) result.push_back(entry.second);
        return result;
    }

private:
    BoxTree tree_;
    std::vector<Group> groups_;
};

}  // namespace gpm
