// Streets, along which outlets then compete. docs/input.md has the rules.
#pragma once

#include <memory>

#include "gpm/core.h"

namespace gpm {

/// Straight pieces, from one vertex to the next.
inline constexpr Index max_street_segments = 5'000'000;
/// The outlets' distinct places times the streets' junctions. Each pair can take two bytes.
inline constexpr Index max_street_table = 2'000'000'000;
/// In km/h. A speed above this, or not above 0, counts as unknown.
inline constexpr double max_street_speed = 300;

struct StreetLines {
    Points vertices;  ///< Of one line after another.
    Indices sizes;    ///< How many each line has.
    Values speeds;    ///< In km/h, for each line. Empty if distance counts, and not time.
    /// For each line, whether it is entered only at its junctions, as a tunnel or a motorway is. It may be empty.
    std::vector<bool> limited_access;
};

class Streets {
public:
    struct Summary {
        Index junctions = 0;
        double metres = 0;           ///< Without the fragments.
        double fragment_metres = 0;  ///< Of small loose parts, which are left out.
        Index parts = 0;             ///< The others, which do not meet.
        double travel = 0;           ///< The length of those by time, if there are speeds.
        /// In km/h; unknown without speeds. With them, a "metre" along the streets is the time that one takes at this.
        double speed = unknown;
        /// Of the places where lines meet or cross, the share at which they only cross. Lines of limited access do not
        /// count. It is from a sample, and a model file does not hold it.
        double crossing_share = 0;
    };

    /// What an excerpt knows of the whole streets. Only `street_excerpt` has one to give.
    struct Known;

    /// Unless it is given, Summary::speed is the median by length. The progress must outlive the streets: later
    /// searches are cancelled by it. Throws Error if there is no street, or too many.
    explicit Streets(const StreetLines& lines, double speed = unknown, const Progress& progress = {},
                     std::shared_ptr<const Known> known = {});
    ~Streets();
    Streets(const Streets&) = delete;
    Streets& operator=(const Streets&) = delete;

    const Summary& summary() const;
    /// Throws Error if outlets at these places are too many for these streets.
    void check_size(const Points& places) const;
    /// The straight line from each place to its nearest street.
    Values walks(const Points& places) const;
    /// The same to the nearest fragment that was left out. Infinite if there is none.
    Values fragment_walks(const Points& places) const;
    /// From one place to each of the others. Infinite if there is no way.
    Values distances(const Point& from, const Points& to) const;

    class Router;
    const Router& router() const { return *router_; }

private:
    std::unique_ptr<const Router> router_;
};

}  // namespace gpm
