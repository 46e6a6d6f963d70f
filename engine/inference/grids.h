// The grids over the parameters' bounds. In each, the last parameter changes fastest, and a held one has one value.
#pragma once

#include "model/correlation.h"
#include "model/parameters.h"

namespace gpm {

/// For a search: `shares` noise shares for each of `ranges`, at the middles of equal cells.
std::vector<CovarianceParameters> covariance_grid(const Bounds& bounds, Correlation correlation, Index ranges,
                                                  Index shares);

/// For a search of `volumes` volumes, which optimises the rest from here: ranges alone, at one shape and power.
std::vector<Decay> search_decays(const Bounds& bounds, double shape, Index volumes);

/// For the test of a snapshot, which optimises nothing: those ranges, at three of each other free parameter.
std::vector<Decay> test_decays(const Bounds& bounds, Index volumes);

/// For a panel, whose resamples are not optimised further: fine, from end to end, and with rival weights.
std::vector<Decay> panel_decays(const Bounds& bounds);
/// Resamples that keep to one or two cells of the range or the rival weight show the grid, and not their own spread.
/// This is then a finer grid around them, and otherwise empty.
std::vector<Decay> finer_panel_decays(const Bounds& bounds, const std::vector<Decay>& grid,
                                      const std::vector<Parameters>& draws);

/// For the posterior: the middles of equal cells in a stretch of each free parameter of the decay.
struct DecayCells {
    std::vector<Decay> decays;
    Values widths;
};
DecayCells posterior_decays(const Bounds& bounds, const std::vector<Interval>& stretches, Index volumes);

}  // namespace gpm
