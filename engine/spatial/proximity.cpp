#include "gpm/proximity.h"

#include "base/parallel.h"
#include "spatial/box_tree.h"

namespace gpm {
namespace {

struct Segment {
    Point from;
    Point to;

    double distance_to(const Point& place) const {
        double along = 0;
        for (Index axis = 0; axis < 3; ++axis) along += (place[axis] - from[axis]) * (to[axis] - from[axis]);
        const double share = from == to ? 0 : std::clamp(along / square(distance(from, to)), 0.0, 1.0);
        return distance(
            place, {std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share), std::lerp(from.z, to.z, share)});
    }
};

Points middles(const std::vector<Segment>& segments) {
    Points result;
    for (const Segment& segment : segments) result.push_back(Box{segment.from, segment.to}.centre());
    return result;
}

}  // namespace

struct Proximity::State {
    std::vector<Segment> segments;
    BoxTree tree;
    std::vector<Box> boxes;  // The tree's, grown to hold whole segments.

    explicit State(std::vector<Segment> all)
        : segments(std::move(all)), tree(middles(segments), 8), boxes(tree.nodes().size()) {
        for (Index id = 0; id < boxes.size(); ++id) {
            for (const Index s : tree.members(tree.nodes()[id])) {
                boxes[id].include(segments[s].from);
                boxes[id].include(segments[s].to);
            }
        }
    }

    double nearest(const Point& place, Indices& pending) const {
        double least = infinity;
        for (pending.assign(boxes.empty() ? 0 : 1, 0); !pending.empty();) {
            const Index id = pending.back();
            pending.pop_back();
            const BoxTree::Node& node = tree.nodes()[id];
            if (boxes[id].gap(place) >= least) continue;
            if (node.left == 0) {
                for (Index k = node.begin; k < node.end; ++k)
                    least = std::min(least, segments[tree.order()[k]].distance_to(place));
                continue;
            }
            const bool left_first = boxes[node.left].gap(place) < boxes[node.right].gap(place);
            pending.push_back(left_first ? node.right : node.left);
            pending.push_back(left_first ? node.left : node.right);
        }
        return least;
    }
};

Proximity::Proximity(const std::vector<Points>& paths) {
    std::vector<Segment> segments;
    for (const Points& path : paths) {
        for (Index k = path.size() == 1 ? 0 : 1; k < path.size(); ++k) {
            const Segment segment{path[k == 0 ? 0 : k - 1], path[k]};
            if (std::isfinite(distance(segment.from, segment.to))) segments.push_back(segment);
        }
    }
    state_ = std::make_unique<State>(std::move(segments));
}

Proximity::~Proximity() = default;

Values Proximity::distances(const Points& places, const Progress& progress) const {
    Values metres(places.size(), unknown);
    parallel_runs(places.size(), 1024, [&](Index begin, Index end) {
        progress.check();
        Indices pending;
        for (Index i = begin; i < end; ++i) {
            if (known(distance(places[i], {}))) metres[i] = state_->nearest(places[i], pending);
        }
    });
    return metres;
}

}  // namespace gpm
