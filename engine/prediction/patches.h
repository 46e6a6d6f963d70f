// Local kriging, blended by a partition of unity:  value(s) = sum over patches p of  weight_p(s) * kriging_p(s).
//
// Space is cut into overlapping patches. A patch is kriged from its near outlets one by one and from all the others
// in groups, which grow with distance. The weights add up to 1 and fade to 0 at each rim, so there are no seams.
#pragma once

#include "base/tuning.h"
#include "model/correlation.h"
#include "spatial/group_tree.h"

namespace gpm {

/// Which data to krige from, place by place. The patches depend on the outlets alone, and are found only where they are
/// asked for.
class Patches {
public:
    /// Kriging is also exact with no more distinct places than groups.
    Patches(const Points& outlets, const Values& weights, tuning::PatchResolution resolution);

    struct Share {
        Box patch;
        Indices places;  ///< Ascending.
        Values weights;  ///< For each place, they add up to 1 over its patches.
    };

    bool is_whole() const { return size_ == 0; }
    /// The order that the groups are runs of.
    const Indices& order() const { return tree_.order(); }
    /// The groups that serve this covariance best.
    std::vector<Group> groups(const Box& patch, const CovarianceParameters& covariance, const Progress& progress) const;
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
