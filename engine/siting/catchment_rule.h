// The default catchment rule. With d the way from outlet j to the place c, which has P people,
//
//     f_jc = (1 + d / (scale * reach_j))^-power        reach_j = sqrt(r_j * median r)
//     flow_jc = a_j P_c f_jc S_c^-balance              S_c = sum over j of a_j f_jc
//
// r_j is the radius that holds the people of three average outlets, and the a_j make the flows add up to the sales.
// They are found by turns with the supply S, as in iterative proportional fitting. For that, an outlet sees far people
// in large groups, as in a Barnes-Hut sum.
#pragma once

#include "gpm/catchments.h"
#include "model/separation.h"
#include "spatial/box_tree.h"

namespace gpm {

/// Beyond this way, f counts as 0. On an even plain, the default rule so leaves out 0.2% of an outlet's draw.
double cutoff_of(const CatchmentRule& rule, double reach);
/// Turns the ways to an outlet of this reach into f.
void to_draws(const CatchmentRule& rule, double reach, std::span<double> ways);

/// The a_j that give the supply, which is 1 for the typical customer.
using Supply = Values;
/// Turns supplies into S^-balance. People who have next to none use outlets that the data lack, so it stops growing.
void to_balance_factors(const CatchmentRule& rule, std::span<double> supplies);

/// Beyond the market's edge.
inline double factor_beyond(double factor) {
    return std::min(factor, 1.0);
}

/// The residents in groups, as each outlet sees them.
class GroupedMarket {
public:
    enum Use { one_rule, any_rule };
    /// The groups that one outlet sees, which do not overlap.
    struct View {
        Indices groups;
        Values ways;
    };
    struct Flows {
        Supply supply;
        Values people;              ///< For each group, times the balance factors.
        std::vector<Values> draws;  ///< f, for each outlet's view.
        Values totals;              ///< For each outlet, the sum of the two's products.
    };

    /// For `any_rule`, the views are finer near the outlet and reach farther.
    GroupedMarket(const Sellers& sellers, const Residents& residents, const CatchmentRule& rule, Use use,
                  const Streets* streets, const Progress& progress);

    const Competitors& outlets() const { return outlets_; }
    const Values& reaches() const { return reaches_; }
    const View& view(Index outlet) const { return views_[outlet]; }
    const Point& middle(Index group) const { return middles_[group].place; }
    double people(Index group) const { return people_[group]; }
    /// The smallest group that is nearest to the place.
    Index group_at(const Point& place) const;

    /// After so many turns from the supply `start`, if there is one.
    Flows flows(const CatchmentRule& rule, Index turns, const Supply& start = {}) const;

private:
    /// Within the radius. A group is no wider than about a third of its way plus the `detail`.
    View view_from(Index outlet, double radius, double detail) const;
    double radius_holding(Index outlet, double people, double first_guess) const;
    double people_served(double spacing) const;
    /// From the smallest groups' values.
    void add_up(Values& values) const;

    Values sales_;
    Competitors outlets_;
    Progress progress_;
    BoxTree tree_;
    Values people_;
    Values beyond_;  // Of each of the smallest groups' people, those beyond the market's edge.
    Competitors middles_;
    Values reaches_;
    std::vector<View> views_;
};

inline constexpr Index balancing_turns = 30;

}  // namespace gpm
