#pragma once

#include "base/random.h"
#include "gpm/town.h"

namespace gpm {

/// The lie of the land: a populous quarter in each square of a lattice, winding streets and a river. It repeats in
/// kind, so a large town is like a small one.
class Layout {
public:
    Layout(double side, Random& random);

    /// People per km².
    double density(const Point& place) const;
    /// 1 / (km to the nearest busy street + 0.1)
    double closeness(const Point& place) const;
    Point boundary_at(double angle) const;
    bool is_inside(const Point& place) const;

    /// From south to north.
    Points river() const;
    /// The busy streets, and lanes between them. Every third busy street has a bridge.
    std::vector<TownStreet> streets() const;

private:
    struct Quarter {
        Point centre;
        double width;
        double peak;
    };

    /// How far along an axis a busy street lies, where the other coordinate is `along`. With a fraction, a lane.
    double street_at(Index axis, double street, double along) const;
    double river_at(double y) const;

    double side_;
    Index across_;
    std::vector<Quarter> quarters_;
    std::array<double, 4> phases_{};
};

}  // namespace gpm
