// Distances to points and lines.
#pragma once

#include <memory>

#include "gpm/core.h"

namespace gpm {

class Proximity {
public:
    /// A path of one place is a point.
    explicit Proximity(const std::vector<Points>& paths);
    ~Proximity();
    Proximity(const Proximity&) = delete;
    Proximity& operator=(const Proximity&) = delete;

    /// From each place to the nearest path; unknown for a place that is.
    Values distances(const Points& places, const Progress& progress = {}) const;

private:
    struct State;
    std::unique_ptr<const State> state_;
};

}  // namespace gpm
