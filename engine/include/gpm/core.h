// The vocabulary that every part of the engine shares.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <stdexcept>
#include <vector>

namespace gpm {

using Index = std::size_t;
using Indices = std::vector<Index>;
using Values = std::vector<double>;

/// A number that is missing or has no meaning.
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline bool known(double value) {
    return !std::isnan(value);
}

/// A place in metres: on a plane (z = 0), or geocentric, so that distances are chords.
struct Point {
    double x = 0;
    double y = 0;
    double z = 0;

    double operator[](Index axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
    double& operator[](Index axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
    bool operator==(const Point&) const = default;
};
using Points = std::vector<Point>;

inline double distance(const Point& a, const Point& b) {
    return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z));
}

/// The place on the WGS 84 ellipsoid at a longitude and latitude in degrees.
Point geocentric(double longitude, double latitude);

/// The median distance from a distinct place to its third nearest. Where most outlets stand in tight clusters, as in
/// shopping centres, each cluster counts as one place.
double spacing(const Points& places);

/// The places that lie far from nearly all the others, as a mistyped coordinate does.
Indices strays(const Points& places);

struct Interval {
    double low = unknown;
    double high = unknown;
};

/// Input that the engine cannot use. The message names the cause and stands alone.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Cancelled : public std::runtime_error {
public:
    Cancelled() : std::runtime_error("Cancelled.") {}
};

/// The caller's view of a long call. Both callbacks may be called from any thread, and may be empty.
struct Progress {
    std::function<bool()> cancelled;
    std::function<void(double)> advanced;

    /// Throws Cancelled if the caller has asked to stop.
    void check() const;
    /// Says that `share` of the work, from 0 to 1, is done, and checks.
    void report(double share) const;
    /// The progress of the step that runs from one share to another.
    Progress part(double from, double to) const;
    /// Can be cancelled, but reports nothing.
    Progress silent() const { return {cancelled, {}}; }
};

/// Runs `work` on at most `threads` threads; 0 means all. Results do not depend on the number.
void with_threads(int threads, const std::function<void()>& work);

/// Runs `here` on the calling thread while the engine's threads run `elsewhere`.
void overlap(const std::function<void()>& here, const std::function<void()>& elsewhere);

}  // namespace gpm
