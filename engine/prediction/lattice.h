// Linear interpolation from a square lattice, or on the globe a cubic one. The nodes lie at the multiples of the step,
// so that a place's value does not depend on its companions. Kriging has a cusp at each outlet, which no lattice can
// follow, so a place within a step of one is a node itself, with a weight that falls to 0 at that distance.
#pragma once

#include "linalg/strip_kernels.h"
#include "spatial/nearest.h"

namespace gpm {

class Lattice {
public:
    /// The places should lie close together, several to a square.
    Lattice(std::span<const Point> places, double step, const Nearest& cusps);

    /// Those that the places need.
    const Points& nodes() const { return nodes_; }

    /// From `rows` strips for each strip of nodes, to the same for the places. `out` has room for a panel more.
    template <class T>
    void interpolate(std::span<const T> at_nodes, Index rows, std::span<T> out) const;

private:
    struct Within {
        Index square = 0;
        Point share;  ///< Of the step, along each axis.
        double own_weight = 0;
        Index own_node = 0;
    };

    Points nodes_;
    Index corners_;         // Of each square.
    Indices corner_nodes_;  // Square by square. Bit k of a corner's number says whether it is a step along axis k.
    std::vector<Within> places_;
};

}  // namespace gpm
