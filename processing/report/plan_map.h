#pragma once

#include "report/plan.h"

namespace potential {

/// Maps of a plan as inline SVG, with north up. The steps are numbered from 1.
class PlanMap {
public:
    explicit PlanMap(const ShownPlan& plan);

    /// These steps, in ascending order, with a legend.
    std::string overview(const gpm::Indices& chosen) const;
    /// Most of the steps, if they lie too close together to be told apart on a map of all. Else none.
    gpm::Indices crowded_steps() const;
    /// One step, and these outlets with their names.
    std::string detail(Index step, const gpm::Indices& named) const;

private:
    struct View;
    double metres_per_unit(const Coordinate& at) const {
        return plan_.metric.step_lengths(at, {1, 0}, {0, 1}, crs_)[0];
    }
    View view_of(const Coordinates& shown, double width, double height) const;
    std::string outlets(const View& view) const;
    std::string transfers(const View& view, const gpm::Indices& steps) const;
    std::string markers(const View& view, const gpm::Indices& steps) const;

    const ShownPlan& plan_;
    Crs crs_;
    Coordinates places_;   // For each row, in that CRS.
    Coordinates origins_;  // For each step.
};

}  // namespace potential
