#pragma once

#include <map>

#include "siting/network.h"

namespace gpm {

/// Places outlets among candidates, one at a time.
///
/// Candidates are scored in small blocks. A change to the network only raises a bound on the scores of the blocks
/// near it, and a block is scored again only once its bound could make it the best.
class Planner {
public:
    struct Rules {
        Objective objective = Objective::gain;
        bool cap_transfers = true;  ///< Without it, the gain is the change in the network's total.
        double min_spacing = 0;     ///< Between placed outlets.
        bool reuse = false;
    };

    struct Choice {
        Index candidate = 0;
        double score = -infinity;
    };

    /// `candidates` gives their potentials as their sales. Both it and the network must outlive the planner.
    Planner(const Network& network, const Competition& competition, const Movers& candidates, const Rules& rules,
            const Progress& progress);

    /// The best candidates that the rules allow, best first, and from different blocks. Empty if there is none.
    std::vector<Choice> best(Index count = 1);
    void place(Index candidate);
    /// Only where the rules allow no reuse.
    void remove(Index candidate);

private:
    struct Block {
        Indices members;
        Box box;
        Choice best{0, infinity};
        double slack = 0;  // The scores may have risen by this much.
        bool stale = true;
        double sales = 0;     // The largest in size.
        double leverage = 1;  // The most by which transfers are scaled up.
        double pull = 1;      // The largest.
    };

    /// A run of blocks, which spares looking at each of them after each change.
    struct District {
        Index begin = 0;
        Index end = 0;
        Box box;
        double fresh = -infinity;  // The best score that is up to date.
        double bound = infinity;   // On all its scores.
        bool changed = true;
    };

    /// An outlet of the network, or all those placed at one candidate.
    struct Member {
        Point place;
        double pull = 1;
        double crowd = 1;
        double volume = 0;
        bool own = true;
        std::optional<Index> candidate;
        double copies = 1;
    };

    using Key = std::array<std::int64_t, 3>;
    Key key_of(const Point& place) const;
    Indices members_near(const Box& box, double radius) const;
    void score(Block& block) const;
    /// The blocks that may hold one of the `count` best candidates.
    Indices contenders(Index count);
    Indices blocks_near(const Box& spot, double radius) const;
    double exposure_weight(const Member& member) const;
    void spread_change(const Member& mover, bool opening);

    const Network& network_;
    Competition competition_;
    const Movers& candidates_;
    Rules rules_;
    Progress progress_;
    double reach_;
    double grid_side_;
    std::vector<Block> blocks_;
    Index district_size_ = 1;
    std::vector<District> districts_;
    std::vector<Member> members_;
    std::map<Key, Indices> grid_;
};

}  // namespace gpm
