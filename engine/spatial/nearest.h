#pragma once

#include <memory>

#include "gpm/core.h"

namespace gpm {

struct Neighbour {
    Index index = 0;
    double metres = 0;
};

/// Nearest-neighbour queries on a fixed set of places.
class Nearest {
public:
    explicit Nearest(Points places);
    ~Nearest();
    Nearest(const Nearest&) = delete;
    Nearest& operator=(const Nearest&) = delete;

    /// Up to `count` places with an index under `below`, nearest first.
    std::vector<Neighbour> closest(const Point& to, Index count, Index below = ~Index{0}) const;
    /// In no particular order.
    std::vector<Neighbour> within(const Point& of, double radius) const;
    /// To the nearest place; infinite if there is none.
    double distance_from(const Point& place) const;

private:
    struct Tree;
    std::unique_ptr<const Tree> tree_;
};

}  // namespace gpm
