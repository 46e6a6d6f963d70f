// Why a forecast is what it is, which of today's outlets are like its site, and how those do themselves.
#pragma once

#include "gpm/siting.h"

namespace gpm {

inline constexpr Index comparable_count = 5;
/// In a review, an outlet under this percentile is flagged. By luck alone, so many in a hundred are.
inline constexpr double flagged_percentile = 5;

/// The five add up to the forecast.
struct Reasons {
    double base = unknown;    ///< The mean forecast of the user's outlets with known sales, or with none, of anyone's.
    double outlet = unknown;  ///< Attributes and age.
    double demand = unknown;  ///< Rasters and clustering.
    double local = unknown;
    double rivals = unknown;
};

struct Explanation {
    Reasons reasons;
    Indices comparables;  ///< Other own outlets with known sales, at like places. The most alike comes first.
};

/// One of today's outlets, against what the others say that its place should give.
struct Standing {
    Index outlet = 0;
    double expected = unknown;
    double percentile = unknown;  ///< Unknown without known sales.
    Explanation explanation;      ///< Of what is expected.
};

/// Of a gap between sales and what is expected, the share that is still there a period later.
struct Persistence {
    Index outlets = 0;
    double share = unknown;
    Interval interval;
};

/// Today's outlets as the measure of a site. Each is forecast from the others, as a new one is.
class Peers {
public:
    /// The market must outlive this.
    explicit Peers(const Market& market, const Progress& progress = {});
    ~Peers();
    Peers(const Peers&) = delete;
    Peers& operator=(const Peers&) = delete;

    /// For sites with these potentials, that sell `sales` beside their rivals. Blank where those are unknown.
    std::vector<Explanation> explain(const Sites& sites, const Values& potentials, const Values& sales) const;
    std::vector<Standing> standings(const Indices& outlets) const;
    /// Among the user's settled outlets. Unknown for under ten with sales in the last two periods.
    Persistence persistence() const;

private:
    struct State;
    std::unique_ptr<const State> state_;
};

/// What the user would lose by closing each of these outlets, and no other.
Values lone_closure_losses(const Market& market, const Indices& outlets, const Progress& progress = {});

}  // namespace gpm
