// Direct maximum likelihood. The surface has ridges and several peaks, so climbs start from a coarse grid.
#pragma once

#include "estimation/climb.h"

namespace gpm {

/// Decays across the bounds, with the crowding that each gives at the problem's outlets.
struct Ladder {
    std::vector<Decay> decays;
    arma::mat crowding;
};
Ladder make_ladder(const Problem& problem);

/// Fields across the bounds: `shares` of them for each of `ranges`, or fewer where a parameter is held.
std::vector<Field> field_grid(const Problem& problem, Index ranges, Index shares);

/// The log-likelihood, less the Jacobian, of one set of volumes over a grid.
struct Scan {
    arma::mat values;  ///< A row per field and a column per decay.
    arma::vec plain;   ///< For each field, without interaction.
};

/// A scan per column of `volumes`, by the rough algebra.
std::vector<Scan> scan(const Problem& problem, const std::vector<Field>& fields, const Ladder& ladder,
                       const arma::mat& volumes);

/// Peaks by the rough algebra, highest first. Throws Error if no field can be factorised.
struct Peaks {
    std::vector<Optimum> with_interaction;
    std::vector<Optimum> plain;  ///< If asked for. The same list if the bounds allow no interaction.
    Parameters start;            ///< The grid's best cell.
};
Peaks explore(const Problem& problem, const Ladder& ladder, bool with_plain);

}  // namespace gpm
