// What a search chooses among, by which rules, and to what end.
#pragma once

#include <map>

#include "gpm/planning.h"
#include "search/candidates.h"
#include "siting/horizon.h"

namespace gpm {

/// An opening has only a site, a closure only an outlet, and a move both.
struct Choice {
    static constexpr Index none = ~Index{0};
    Index outlet = none;  ///< Among the request's.
    Index site = none;    ///< Among the usable candidates.

    bool leaves() const { return outlet != none; }
    bool arrives() const { return site != none; }
    Action action() const { return leaves() ? (arrives() ? Action::move : Action::close) : Action::open; }
    bool operator==(const Choice&) const = default;
    bool operator<(const Choice& other) const { return std::pair(outlet, site) < std::pair(other.outlet, other.site); }
};
using Selection = std::vector<Choice>;

inline Selection operator+(Selection plan, const Selection& more) {
    append(plan, more);
    return plan;
}

inline Selection without(Selection plan, const Choice& step) {
    std::erase(plan, step);
    return plan;
}

inline Index count_of(const Selection& plan, Action action) {
    return static_cast<Index>(std::ranges::count(plan, action, &Choice::action));
}

/// What the best sites and the best closures ask beyond a plan.
struct Goal {
    /// As many steps as the rules allow, even at a loss. The request's objective and least gain count only then.
    bool fixed_count = false;
    double least_value = -infinity;
};

class Choices {
public:
    /// The request's candidates must be complete, and the arguments must outlive this. Without candidates, the
    /// predictor may be null.
    Choices(const Market::State& state, const PlanRequest& asked, const Predictor* estimate, Candidates usable,
            double spacing, const Goal& end);

    const Market::State& market;
    const PlanRequest& request;
    const Predictor* predictor;
    const Candidates candidates;
    const double min_spacing;
    const double move_distance;
    const Goal goal;
    const Horizon horizon;
    const Selection forced;  ///< The openings that must be.

    const Point& place_of(Index outlet) const { return market.network.outlets[request.outlets[outlet]].place; }
    const Point& site_place(Index site) const { return candidates.entrants[site].place; }
    /// The outlets that must leave before a site can be used.
    const Indices& blockers(Index site) const;
    bool has_blockers() const { return !blockers_.empty(); }
    bool can_move(Index outlet, Index site) const;

    /// The budget, with room for the rounding of a sum.
    double spendable() const { return request.budget * (1 + 1e-12); }
    Cost cost(const Choice& step) const;
    Cost cost(const Selection& plan) const;
    /// The steps keep their order within each kind.
    CostedProposal proposal(const Selection& plan) const;

    /// The first rule that the plan breaks. The steps before `first_new` are known to go together. No further step can
    /// mend a rule that comes before Rule::clearance.
    std::optional<Rule> broken(const Selection& plan, Index first_new = 0) const;

private:
    std::optional<Rule> clash(const Choice& a, const Choice& b) const;
    bool keeps_zones(const Indices& leaving, const Indices& arriving) const;

    std::vector<Indices> blockers_;  // For each site, or empty if none has any.
    std::vector<Zone> zones_;        // Those that can be emptied, in a Choice's terms.
};

}  // namespace gpm
