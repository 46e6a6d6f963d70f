#pragma once

#include "core/box_tree.h"

namespace gpm {

/// Which data to krige from, place by place.
///
/// Space is cut into overlapping patches. A patch is kriged from its near outlets one by one and from all the others
/// in groups, which grow with distance and are taken as one reading at their centre. A place blends its patches with
/// weights that fade to 0 at their rims, so there are no seams. The patches depend on the outlets alone.
class Patches {
public:
    /// With `size` 0, or no fewer than the distinct places, there is one patch and kriging is exact.
    Patches(const Points& outlets, Index size);

    /// A run of `order`, and where its mean is taken to be read.
    struct Group {
        Index begin = 0;
        Index end = 0;
        Point centre;
        double radius = 0;  ///< The members' root mean square distance from the centre.
    };

    struct Share {
        Index patch = 0;
        Indices places;
        Values weights;  ///< For each place, they add up to 1 over its patches.
    };

    bool is_whole() const { return cells_.empty(); }
    const Indices& order() const { return tree_.order(); }
    /// A group wider than `widest` is represented by its part that is nearest to the patch.
    std::vector<Group> groups(Index patch, double widest) const;
    /// Not for a whole patch.
    std::vector<Share> cover(std::span<const Point> places) const;

private:
    struct Cell {
        Box box;
        Box rim;         // The box with its overlap.
        Index left = 0;  // 0 in a patch; the right child follows the left.
    };

    Index places_within(const Box& box, Index enough) const;
    void divide_space();

    BoxTree tree_;
    Index size_;
    std::vector<Group> node_groups_;
    std::vector<Cell> cells_;
};

}  // namespace gpm
