// The way between two places: straight to the nearest street, along the streets, and straight from the nearest street.
// Places that are nearer to each other than those two walks together have no street between them, and go straight.
#pragma once

#include "base/cache.h"
#include "gpm/fit.h"
#include "spatial/shortest_paths.h"

namespace gpm {

/// Where a place joins the streets.
struct Access {
    const Streets::Router* router = nullptr;  ///< Null without streets.
    StreetGraph::Number edge = 0;
    float along = 0;
    float walk = 0;
};

/// Stands for any way that is longer than was asked for. It is finite, so that it can be multiplied by 0.
inline constexpr double out_of_reach = 1e15F;

struct Streets::Known {
    Points outlets;
    OutletIndex index;
};

/// Threads may share it. No result depends on what was asked before.
class Streets::Router {
public:
    struct End {
        Point place;
        Access access;
    };

    Router(StreetGraph graph, const Progress& progress, std::shared_ptr<const Known> known);

    /// Null unless the streets are an excerpt.
    const Known* known() const { return known_.get(); }

    const Summary& summary() const { return graph_.summary; }
    /// No straight line is longer than the way times this.
    double speed_ratio() const { return graph_.speed_ratio; }
    const SegmentTree& fragments() const { return fragments_; }
    std::vector<Access> accesses(const Points& places) const;

    /// The ways from source j to the targets begin at `out[j * step]`. Each source costs one search, which is kept.
    template <class T>
    void ways(std::span<const End> targets, std::span<const End> sources, double reach, Index step,
              std::span<T> out) const;

    /// The same, for ends that are asked about again and again, as the outlets of a fit are. Their table is kept.
    template <class T>
    void recurring_ways(std::span<const End> targets, std::span<const End> sources, double reach, Index step,
                        std::span<T> out) const;

private:
    struct Search;
    struct Table;
    /// At least as far as the reach. Unless it is to `wait`, null while another thread makes it.
    std::shared_ptr<const PathLengths> searched(const Access& from, double reach, bool wait) const;

    StreetGraph graph_;  // Its segments are in the trees alone.
    SegmentTree tree_;
    SegmentTree fragments_;
    PathFinder finder_;
    Progress progress_;
    std::shared_ptr<const Known> known_;
    mutable Cache<std::pair<StreetGraph::Number, float>, Search> searches_;
    mutable Cache<std::size_t, Table> tables_;  // By a hash of their places.
};

}  // namespace gpm
