// Lazy greedy search. A candidate c scores  S - s O:  its sales S, less what own outlets lose, O, scaled by the rule's
// s. Candidates are scored in small blocks. A change to the network only raises a bound on the scores of the blocks
// near it, and a block is scored again only once its bound could make it the best. Two terms make that bound.
//
// Losses. Outlet i loses  volume_i |1 - (1 + x)^strength|  to c, with x = f_ic / crowd_i. As |strength| <= 1, that is
// f_ic times the exposure  e_i = |strength| volume_i / crowd_i,  times a factor of at most 1 that is larger for a
// smaller x. So when an opening lowers e_i, the loss falls by at most f_ic times the fall in e_i; and a closure takes
// away a loss of at most f_ic e_i. The score so rises by at most  s * sum over i of f_ic |change in e_i|.
//
// Sales. A mover m changes S by a factor of at most (1 + f_cm)^|strength|, and so by at most |S strength| f_cm. Where
// s is proportional to S, s O changes by as much again. This term is needed only where the change can raise a score.
//
// The bound holds s at its last value, which is right to first order.
#pragma once

#include <map>

#include "search/candidates.h"
#include "siting/network.h"

namespace gpm {

/// Places outlets among candidates, one at a time.
class LazyGreedy {
public:
    struct Settings {
        Objective objective = Objective::gain;
        bool cap_transfers = true;  ///< Without it, the gain is the change in the network's total.
        double min_spacing = 0;     ///< Between placed outlets.
        bool reuse = false;
    };

    struct Choice {
        Index candidate = 0;
        double score = -infinity;
        double gain = 0;
    };

    /// What a candidate would meet and do as the next outlet.
    struct Entry {
        Index candidate = 0;
        double factor = 1;  ///< Its g.
        double sales = 0;
        double taken_own = 0;
        double gain = 0;
        double transfer_scale = 1;  ///< By which its transfers are scaled.
        bool is_barred = false;
    };

    /// The network and the candidates must outlive the search.
    LazyGreedy(const Network& network, const TransferRule& rule, const Candidates& candidates, const Settings& settings,
               const Progress& progress);

    /// The best candidates that the settings allow, best first, and from different blocks. Empty if there is none.
    std::vector<Choice> best(Index count = 1);
    void place(Index candidate);
    /// Only where the settings allow no reuse.
    void remove(Index candidate);
    /// Of one of the network's outlets.
    void close(Index outlet);
    void reopen(Index outlet);
    /// From now on these are taken off the candidates' scores. An infinite one bars its candidate.
    void charge(Values costs);
    /// Those of the candidates within some metres of an open outlet, if it were gone.
    std::vector<Entry> entries_without(Index outlet, double radius);

private:
    struct Block {
        Indices members;
        Competitors entrants;  // The members', side by side in memory, as are the potentials.
        Values potentials;
        Box box;
        Values scores;  // Before any charge.
        Choice best{0, infinity};
        double slack = 0;  // The scores may have risen by this much.
        bool stale = true;
        double sales = 0;           // The largest in size.
        double transfer_scale = 1;  // The most by which transfers are scaled up.
        Interval log_attractiveness;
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
    struct Member : Incumbent {
        std::optional<Index> candidate;
    };

    using Key = std::array<std::int64_t, 3>;
    Key key_of(const Point& place) const;
    Indices members_near(const Box& box, double radius) const;
    std::vector<Entry> entries(const Block& block) const;
    void score(Block& block) const;
    /// That of an outlet from the members.
    double crowd_at(const Competitor& outlet) const;
    /// The blocks that may hold one of the `count` best candidates.
    Indices contenders(Index count);
    Indices blocks_near(const Box& spot, double radius) const;
    double exposure(const Member& member) const;
    /// Moves the members' volumes and crowds, and raises the bounds.
    void spread_change(const Member& mover, bool opening);
    /// The first alone. It tells `changed` each member and by how much its exposure moves.
    void move_members(const Member& mover, bool opening, const std::function<void(const Member&, double)>& changed);

    const Network& network_;
    TransferRule rule_;
    const Candidates& candidates_;
    Settings settings_;
    Progress progress_;
    double reach_;
    double grid_side_;
    std::vector<Block> blocks_;
    Index district_size_ = 1;
    std::vector<District> districts_;
    Values charges_;
    std::vector<Member> members_;  // The network's come first.
    std::map<Key, Indices> grid_;
};

}  // namespace gpm
