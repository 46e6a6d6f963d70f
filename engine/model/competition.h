// Competition, after Finazzi (2013). Outlet j weighs on outlet i by f_ij, and i keeps the share g_i of its potential:
//
//     f_ij = k_ij * (a_j / a_i)^power * exp(-(d_ij / range)^shape)
//     crowd_i = 1 + sum over j of f_ij        index_i = log crowd_i        g_i = exp(strength * index_i)
//
// k is 1 between outlets of one owner, and the rival weight between owners.
#pragma once

#include <armadillo>

#include "gpm/parameters.h"
#include "linalg/strip_kernels.h"
#include "model/separation.h"
#include "spatial/box_tree.h"

namespace gpm {

/// f
double weight(const Decay& decay, const Competitor& on, const Competitor& from);

/// g. For the ratio of two crowds, it is the ratio of their two g.
inline double competition_factor(double crowd, double strength) {
    return std::pow(crowd, strength);
}

/// The share of its sales that an outlet loses when its index rises by this much: 1 - g after / g before.
inline double share_lost(double index_rise, double strength) {
    return -std::expm1(strength * index_rise);
}

/// The decay alone, and 0 beyond the reach: a strip per source, for up to a strip of targets.
Values distance_weights(const Decay& decay, std::span<const Competitor> targets, std::span<const Competitor> sources,
                        double reach);

/// The competition index that some outlets give, at themselves or at new places.
class CompetitionIndex {
public:
    struct Targets {
        std::span<const Competitor> competitors;
        bool are_members = false;      ///< Each is one of these outlets, and does not count itself.
        std::span<const Index> order;  ///< Their compact_order, if it is at hand.
    };
    /// Coarse sums are good to about 1e-4, and are several times faster. Rough ones are the same, except that streets
    /// are searched only a part of the way, so that the longest decay's sums lack a few percent. They serve to rank
    /// decays.
    enum class Precision { full, coarse, rough };

    explicit CompetitionIndex(const Competitors& outlets);

    /// In a straight line. At full precision, all the outlets beyond it add less than 1e-4 to a sum, and in practice
    /// about 1e-8. Streets are searched less far, and lose about 1e-5, which is less than the rounding of their lengths
    /// does.
    double reach(const Decay& decay, Precision precision = Precision::full) const;

    /// A row per target and a column per decay.
    arma::mat at(const Targets& targets, const std::vector<Decay>& decays, const Progress& progress,
                 Precision precision = Precision::full) const;

    /// A strip per decay, for up to a strip of targets that lie close together.
    template <class T>
    void strips(const Targets& targets, const std::vector<Decay>& decays, std::span<T> out,
                Precision precision = Precision::full) const;

    /// The derivatives by the decay's range, shape and power: a row per target.
    arma::mat slopes(const Targets& targets, const Decay& decay, const Progress& progress) const;

private:
    /// `strips` for members, from what an excerpt of the streets knows.
    template <class T>
    void known_strips(std::span<const Competitor> members, const std::vector<Decay>& decays, std::span<T> out) const;

    BoxTree tree_;
    Competitors outlets_;  // In the tree's order.
    Interval log_attractiveness_{0, 0};
    double speed_ratio_ = 1;
    bool along_streets_ = false;
    const OutletIndex* known_ = nullptr;
};

/// An order in which the index is quick to work out.
Indices compact_order(std::span<const Competitor> competitors);

/// The index at each outlet from all the others.
arma::vec mutual_index(const Competitors& outlets, const Decay& decay, const Progress& progress);

/// One outlet, or several alike at one place, that an entrant would draw on.
struct Incumbent {
    Competitor outlet;
    double volume = 0;  ///< Of each.
    double crowd = 1;
    bool own = true;
    double copies = 1;
};

/// What one entrant meets, and does. It raises incumbent i's index by  log(1 + f_ie / crowd_i).
struct EntryEffect {
    double factor = 1;  ///< The entrant's g.
    double loss = 0;
    double own_loss = 0;
};

/// The entrants that cost no more together than one does.
inline constexpr Index entrants_at_once = kernels::strip;

/// For each entrant as the only one. They are at most `entrants_at_once`.
std::vector<EntryEffect> entry_effects(const Decay& decay, double strength, const Competitors& entrants,
                                       const std::vector<Incumbent>& incumbents);

/// Some entrants: none is farther from the middle than `radius`, nor more attractive.
struct Ball {
    Competitor middle;
    double radius = 0;
};

/// For each ball, a bound on the sum over the outlets i of amount_i * f_ie, for any entrant e in it.
Values weighted_sum_bounds(const Decay& decay, const std::vector<Ball>& balls, const Competitors& outlets,
                           Values amounts);

}  // namespace gpm
