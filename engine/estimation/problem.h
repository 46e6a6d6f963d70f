#pragma once

#include "algebra/algebra.h"
#include "model/rivals.h"

namespace gpm {

/// The values that each parameter may take. One that is held has an interval of no width.
struct Bounds {
    Interval correlation_range;
    Interval noise_share;
    Interval interaction_range;
    Interval strength;
    Interval shape;
    Interval power;

    bool interacts() const { return strength.low != 0 || strength.high != 0; }
    /// With the strength and the decay held at these parameters'.
    Bounds holding_interaction(const Parameters& parameters) const;
    Bounds without_interaction() const;
    /// How many of the six are estimated.
    Index free_count() const;
};

inline bool is_free(const Interval& bounds) {
    return bounds.high > bounds.low;
}

/// Throws Error for options that contradict each other or are out of range.
void check_options(const Options& options);

/// The bounds that the options ask for, with default ranges from the outlets' spacing and spread.
Bounds make_bounds(const Options& options, const Outlets& outlets, double spacing);

/// All that a likelihood needs. Copies are cheap enough to make variants from.
struct Problem {
    std::shared_ptr<const Rivals> rivals;
    // These five have a row per outlet in the likelihood.
    Points places;
    Indices strip_order;
    Values log_attractiveness;
    arma::vec volumes;
    arma::mat columns;

    bool logarithmic = false;
    Correlation correlation = Correlation::exponential;
    Bounds bounds;
    double start_shape = 1;
    Index max_evaluations = 500;

    std::shared_ptr<const Algebra> algebra;
    /// Close enough to `algebra` for finding the right peak, and much faster. For few outlets it is the same.
    std::shared_ptr<const Algebra> rough;
    Progress progress;

    Index size() const { return places.size(); }
    /// How many factorisations may be held at a time, so that memory does not grow with the threads.
    Index fields_at_once() const;
    Rivals::Targets targets() const { return {places, log_attractiveness, true, strip_order}; }
    /// A column per decay; zeros if the bounds allow no interaction.
    arma::mat crowding(const std::vector<Decay>& decays) const;
    /// The crowding that goes with the rough algebra.
    arma::mat rough_crowding(const std::vector<Decay>& decays) const;
    Problem with(const Bounds& other) const;
};

/// The problem of these outlets, still without columns. `neighbours` is 0 for exact algebra.
Problem make_problem(const Outlets& outlets, const Indices& observed, const Options& options, const Bounds& bounds,
                     Index neighbours, const Progress& progress);

/// The problem that a fit solved, with no rough algebra of its own.
Problem problem_of(const Fit& fit, const Progress& progress);

/// How many neighbours the options call for, or 0 for exact algebra. Throws Error if exact cannot fit in memory.
Index neighbour_count(const Options& options, Index volumes);

/// The observed outlets' volumes with the interaction taken out (u), on the model's scale.
arma::vec freed(const arma::vec& volumes, const arma::vec& crowding, double strength, bool logarithmic);

}  // namespace gpm
