#pragma once

#include "core/group_tree.h"
#include "gpm/fit.h"

namespace gpm {

/// How closely patches follow exact kriging.
struct Fineness {
    Index groups = 0;      ///< The least in a patch. With 0, there is one patch and kriging is exact.
    double tolerance = 0;  ///< A patch takes more groups while a step changes its kriging variance by this share.
};

/// Which data to krige from, place by place.
///
/// Space is cut into overlapping patches. A patch is kriged from its near outlets one by one and from all the others
/// in groups, which grow with distance. A place blends its patches with weights that fade to 0 at their rims, so there
/// are no seams. The patches depend on the outlets alone, and are found only where they are asked for.
class Patches {
public:
    /// Kriging is also exact with no more distinct places than groups.
    Patches(const Points& outlets, Fineness fineness);

    struct Share {
        Box patch;
        Indices places;  ///< Ascending.
        Values weights;  ///< For each place, they add up to 1 over its patches.
    };

    bool is_whole() const { return size_ == 0; }
    /// The order that the groups are runs of.
    const Indices& order() const { return tree_.order(); }
    /// The groups that serve this field best.
    std::vector<Group> groups(const Box& patch, const Field& field, const Progress& progress) const;
    /// Not for a whole patch.
    std::vector<Share> cover(std::span<const Point> places) const;

private:
    Index places_within(const Box& box, Index enough) const;

    GroupTree tree_;
    Index size_;
    double tolerance_;
    Box root_;  // Places beyond this square, or cube, take the patches of its nearest point.
};

}  // namespace gpm
