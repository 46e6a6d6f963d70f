#include "gpm/proximity.h"

#include "base/parallel.h"
#include "spatial/segment_tree.h"

namespace gpm {

struct Proximity::State : SegmentTree {
    using SegmentTree::SegmentTree;
};

Proximity::Proximity(const std::vector<Points>& paths) {
    std::vector<State::Segment> segments;
    for (const Points& path : paths) {
        for (Index k = path.size() == 1 ? 0 : 1; k < path.size(); ++k) {
            const State::Segment segment{path[k == 0 ? 0 : k - 1], path[k]};
            if (std::isfinite(distance(segment.from, segment.to))) segments.push_back(segment);
        }
    }
    state_ = std::make_unique<State>(segments);
}

Proximity::~Proximity() = default;

Values Proximity::distances(const Points& places, const Progress& progress) const {
    Values metres(places.size(), unknown);
    parallel_runs(places.size(), 1024, [&](Index begin, Index end) {
        progress.check();
        for (Index i = begin; i < end; ++i) {
            if (known(distance(places[i], {}))) metres[i] = state_->nearest(places[i]).metres;
        }
    });
    return metres;
}

}  // namespace gpm
