#include "spatial/segment_tree.h"

namespace gpm {
namespace {

Point step_between(const Point& from, const Point& to) {
    return {to.x - from.x, to.y - from.y, to.z - from.z};
}

double dot_product(const Point& a, const Point& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

Foot foot_on(const SegmentTree::Segment& segment, Index number, const Point& place) {
    const Point step = step_between(segment.from, segment.to);
    const Point offset = step_between(segment.from, place);
    const double along = dot_product(offset, step);
    const double share = along > 0 ? std::min(along / squared_distance(step, {}), 1.0) : 0;
    return {number, share, distance(offset, {share * step.x, share * step.y, share * step.z})};
}

/// Whether the other's ends lie on opposite sides of the line, and further from it than the margin.
bool separates(const SegmentTree::Segment& line, const SegmentTree::Segment& other, double margin) {
    const Point step = step_between(line.from, line.to);
    const auto sideways = [&](const Point& place) {
        const Point offset = step_between(line.from, place);
        const double share = dot_product(offset, step) / dot_product(step, step);
        return step_between({share * step.x, share * step.y, share * step.z}, offset);
    };
    const Point a = sideways(other.from);
    const Point b = sideways(other.to);
    return dot_product(a, b) < 0 && std::min(dot_product(a, a), dot_product(b, b)) > square(margin);
}

Point middle_of(const SegmentTree::Segment& segment) {
    return Box{segment.from, segment.to}.centre();
}

}  // namespace

SegmentTree::SegmentTree(const std::vector<Segment>& segments)
    : tree_(each(segments, middle_of), 8), segments_(pick(segments, tree_.order())), boxes_(tree_.nodes().size()) {
    for (Index id = boxes_.size(); id-- > 0;) {
        const BoxTree::Node& node = tree_.nodes()[id];
        const auto include = [&](const Point& one, const Point& other) {
            boxes_[id].include(one), boxes_[id].include(other);
        };
        for (Index k = node.begin; node.left == 0 && k < node.end; ++k) include(segments_[k].from, segments_[k].to);
        if (node.left == 0) continue;
        for (const Index child : {node.left, node.right}) include(boxes_[child].low, boxes_[child].high);
    }
}

template <class Found>
void SegmentTree::search(Index node, const Point& place, const double& radius, const Found& found) const {
    const BoxTree::Node& here = tree_.nodes()[node];
    if (here.left == 0) {
        for (Index k = here.begin; k < here.end; ++k) {
            const Foot foot = foot_on(segments_[k], tree_.order()[k], place);
            if (foot.metres < radius) found(foot, segments_[k]);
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
        search(0, place, best.metres, [&](const Foot& foot, const Segment&) { best = foot; });
    return best;
}

std::vector<Foot> SegmentTree::within(const Point& place, double radius) const {
    std::vector<Foot> feet;
    if (!segments_.empty()) search(0, place, radius, [&](const Foot& foot, const Segment&) { feet.push_back(foot); });
    return feet;
}

Indices SegmentTree::crossing(const Segment& segment, double margin) const {
    Indices found;
    search(0, middle_of(segment), distance(segment.from, segment.to) / 2, [&](const Foot& foot, const Segment& other) {
        if (separates(segment, other, margin) && separates(other, segment, margin)) found.push_back(foot.segment);
    });
    return found;
}

}  // namespace gpm
