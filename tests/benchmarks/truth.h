#pragma once

#include "base/lists.h"
#include "gpm/town.h"

namespace gpm::test {

/// 1 + the sum of f at a place over some outlets, of which those of other owners weigh as the town's options say.
inline double true_crowd(const Outlets& outlets, const TownOptions& options, const Point& place,
                         const std::string& owner) {
    double crowd = 1;
    for (Index j = 0; j < outlets.size(); ++j) {
        crowd += (outlets.owners[j] == owner ? 1 : options.rival_weight) *
                 std::exp(-distance(place, outlets.places[j]) / options.interaction_range);
    }
    return crowd;
}

/// Cells in the middle of a town, with their true potential.
struct Truth {
    Sites sites{.covariates = {{}, {}}};
    Values potential;

    explicit Truth(const Town& town) {
        const Index side = town.density.rows;
        const double width = real(side) * town.pixel;
        for (Index cell = 0; cell < side * side; cell += 2) {
            const Index row = cell / side;
            const Point place{(real(cell % side) + 0.5) * town.pixel, width - (real(row) + 0.5) * town.pixel};
            if (distance(place, {width / 2, width / 2}) > 0.42 * width) continue;
            sites.places.push_back(place);
            sites.covariates[0].push_back(town.density.cells[cell]);
            sites.covariates[1].push_back(town.closeness.cells[cell]);
            potential.push_back(town.potential.cells[cell]);
        }
    }
};

}  // namespace gpm::test
