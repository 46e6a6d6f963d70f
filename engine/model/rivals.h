#pragma once

#include <armadillo>

#include "core/box_tree.h"
#include "gpm/fit.h"

namespace gpm {

/// Outlets as competitors. The *crowding* at a place is log(1 + sum of f), so that g = exp(strength * crowding).
class Rivals {
public:
    /// Places at which to take the crowding.
    struct Targets {
        std::span<const Point> places;
        std::span<const double> log_attractiveness;
        bool are_rivals = false;       ///< Each is one of these outlets, and does not count itself.
        std::span<const Index> order;  ///< Their strip_order, if it is at hand.
    };

    Rivals(const Points& places, const Values& log_attractiveness);

    /// Rough sums are good to about 1e-4, and are several times faster.
    enum class Precision { full, rough };

    /// At full precision, all the outlets beyond this distance add less than 1e-4 to a sum, and in practice about 1e-8.
    double reach(const Decay& decay, Precision precision = Precision::full) const;

    /// A strip per decay, for up to a strip of places that lie close together.
    template <class T>
    void crowding_strips(const Targets& targets, const std::vector<Decay>& decays, T* out,
                         Precision precision = Precision::full) const;

    /// A row per place and a column per decay.
    arma::mat crowding(const Targets& targets, const std::vector<Decay>& decays, const Progress& progress,
                       Precision precision = Precision::full) const;

    /// The derivatives of the crowding by the decay's range, shape and power: a row per place.
    arma::mat crowding_slopes(const Targets& targets, const Decay& decay, const Progress& progress) const;

private:
    BoxTree tree_;
    Points places_;  // In the tree's order, as is the next.
    Values log_attractiveness_;
    Interval log_range_{0, 0};
};

/// An order in which each strip of places is compact.
Indices strip_order(const Points& places);

/// The crowding at each outlet from all the others.
Values mutual_crowding(const Points& places, const Values& log_attractiveness, const Decay& decay,
                       const Progress& progress);

/// The distance beyond which f is less than exp(-fades).
inline double fade_distance(const Decay& decay, double fades) {
    return decay.range * std::pow(fades, 1 / decay.shape);
}

}  // namespace gpm
