// Where outlets' sales come from. docs/other-methods.md has the method.
#pragma once

#include <map>

#include "gpm/fit.h"

namespace gpm {

/// The decay over which outlets draw on people, and where it comes from.
struct CatchmentRange {
    enum class Source { given, competition, smoothing, spacing };

    Source source = Source::given;
    Decay decay;
    Index covariate = 0;  ///< The one whose smoothing it is.

    /// No outlet draws on anyone farther than this in a straight line.
    double reach(const Streets* streets) const;
};
CatchmentRange catchment_range(const Fit& fit, std::optional<double> given = {});

struct Sellers {
    Points places;
    Values sales;
    Labels owners;  ///< One each. An outlet with an empty one shares its owner with no other.
    std::vector<bool> own;
};

struct Residents {
    Points places;
    Values people;
    /// For each place, or empty: whether it lies beyond the market's edge. Its people have outlets that the data lack,
    /// so a low supply does not raise what they give to these.
    std::vector<bool> beyond;
};

/// An outlet's draw on a person is (1 + way / (scale * its reach))^-power, times their supply to the power -balance.
struct CatchmentRule {
    double scale = 0.8;
    double power = 5;
    double balance = 0.8;  ///< It needs the whole market's outlets. Without them, it should be 0.
};

/// The first three lists have a row for each customer, or for those of one outlet in one zone.
struct Customers {
    Indices sellers;
    Values weights;
    Indices home_of;
    std::vector<Residents> homes;  ///< An address is one place, and a zone is a sample of its people.
};

struct CatchmentCalibration {
    CatchmentRule rule;
    /// The share of the customers that the rule puts in the right part of their outlet's catchment, when that outlet is
    /// left out of the fit. Unknown unless two outlets have customers, and one has ten rows of them.
    double common_part = unknown;
    double common_part_before = unknown;  ///< The same for the rule that was given.
    Indices far_off;                      ///< The customers that were left out for living so.
    Index outlets = 0;                    ///< Those with customers.
};

/// Fits the rule's scale and power. The streets may be null.
CatchmentCalibration calibrate(const Sellers& sellers, const Residents& residents, const Customers& customers,
                               const CatchmentRule& rule, const Streets* streets, const Progress& progress = {});

/// The fewest places that hold a share of one outlet's sales.
struct Catchment {
    Indices places;  ///< Among the residents'. None if nobody lives within reach.
    double people = 0;
    double own_overlap = unknown;  ///< The share of them who are in another catchment of the same owner.
};

/// What some residents buy.
struct Purchases {
    Values per_head;      ///< For each place, from all outlets.
    Values own_per_head;  ///< From the user's own.
    std::map<std::string, double> by_owner;
    double total = 0;
    double own = 0;
    std::vector<std::pair<Index, double>> by_seller;  ///< Ascending, and without those that sell nothing.
};

class Catchments {
public:
    /// Spreads each seller's sales over the residents, who should be all within its reach. Its catchment holds `share`
    /// of them. The streets may be null; they and the progress must outlive this.
    Catchments(const Sellers& sellers, const Residents& residents, const Decay& decay, const Streets* streets,
               double share, const Progress& progress = {});
    /// The same by a rule, in place of one decay for all.
    Catchments(const Sellers& sellers, const Residents& residents, const CatchmentRule& rule, const Streets* streets,
               double share, const Progress& progress = {});
    ~Catchments();
    Catchments(const Catchments&) = delete;
    Catchments& operator=(const Catchments&) = delete;

    /// The way at which the median outlet's draw on a person falls to 37%.
    double range() const;
    /// One for each seller.
    const std::vector<Catchment>& all() const;
    /// These may be some of the residents, or stand for them at other places.
    Purchases purchases(const Residents& some) const;

private:
    struct State;
    std::unique_ptr<const State> state_;
};

}  // namespace gpm
