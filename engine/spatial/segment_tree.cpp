#include "spatial/segment_tree.h"

namespace gpm {
namespace {

Foot foot_on(const SegmentTree::Segment& segment, Index number, const Point& place) {
    const Point step{segment.to.x - segment.from.x, segment.to.y - segment.from.y, segment.to.z - segment.from.z};
    const Point offset{place.x - segment.from.x, place.y - segment.from.y, place.z - segment.from.z};
    const double along = offset.x * step.x + offset.y * step.y + offset.z * step.z;
    const double share = along > 0 ? std::min(along / squared_distance(step, {}), 1.0) : 0;
    return {number, share, distance(offset, {share * step.x, share * step.y, share * step.z})};
}

Point middle_of(const SegmentTree::Segment& segment) {
    return Box{segment.from, segment.to}.centre();
}

}  // namespace

SegmentTree::SegmentTree(const std::vector<Segment>& segments)
    : tree_(each(segments, middle_of), 8), segments_(pick(segments, tree_.order())), boxes_(tree_.nodes().size()) {
    for (Index id = 0; id < boxes_.size(); ++id) {
        for (Index k = tree_.nodes()[id].begin; k < tree_.nodes()[id].end; ++k) {
            boxes_[id].include(segments_[k].from);
            boxes_[id].include(segments_[k].to);
        }
    }
}

template <class Found>
void SegmentTree::search(Index node, const Point& place, const double& radius, const Found& found) const {
    const BoxTree::Node& here = tree_.nodes()[node];
    if (here.left == 0) {
        for (Index k = here.begin; k < here.end; ++k) {
            const Foot foot = foot_on(segments_[k], tree_.order()[k], place);
            if (foot.metres < radius) found(foot);
        }
        return;
    }
    std::array children{std::pair(boxes_[here.left].gap(place), here.left),
                        std::pair(boxes_[here.right].gap(place), here.right)};
    if (children[1].first < children[0].first) std::swap(children[0], children[1]);
    for (const auto& child : children) {
        if (child.first < radius) search(child.second, place, radius, found);
    }
}

Foot SegmentTree::nearest(const Point& place) const {
    Foot best;
    if (!segments_.empty() && known(place.x + place.y + place.z))
        search(0, place, best.metres, [&](const Foot& foot) { best = foot; });
    return best;
}

std::vector<Foot> SegmentTree::within(const Point& place, double radius) const {
    std::vector<Foot> feet;
    if (!segments_.empty()) search(0, place, radius, [&](const Foot& foot) { feet.push_back(foot); });
    return feet;
}

}  // namespace gpm
