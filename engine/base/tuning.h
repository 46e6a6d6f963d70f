// Where the engine trades accuracy for time or memory. `n` is the number of volumes.
//
// A shortcut stays only if it saves a third of some job's time, or bounds its memory. tests/benchmarks/shortcuts.cpp
// measures that, and tests/engine/shortcuts.cpp compares each with the exact way.
#pragma once

#include <algorithm>
#include <array>

#include "gpm/options.h"

namespace gpm::tuning {

/// Beyond each of these sizes the engine takes a shortcut.
struct Thresholds {
    // Volumes, in ascending order. They head the columns of `effort`.
    Index tiny = 200;                     ///< Beyond it, draws are kriged in patches, and refits keep one covariance.
    Index small = 400;                    ///< Beyond it, searches go by blocks, and rasters by patches.
    Index exact = automatic_exact_limit;  ///< Beyond it, the fit itself goes by blocks.
    Index large = 10'000;                 ///< Beyond it, the likelihood has one clear peak.
    Index huge = 30'000;                  ///< Beyond it, blocks have fewer neighbours, and patches fewer groups.

    Index sampled = 100'000;            ///< Of more volumes, searches go by a sample of a third as many.
    Index simulated_places = 700;       ///< More are each drawn from their nearest predecessors.
    Index conditioning_outlets = 4000;  ///< Of more, a conditional simulation is given only those near its sites.

    /// Along streets, the grid of decays is searched to this share of the longest one's reach.
    double rough_reach = 0.45;
    /// Forecasts read only the streets around their sites, if those are under this share of the area.
    double excerpt_share = 0.6;

    Index few_choices = 12;       ///< Among so few candidates and outlets every plan is tried...
    Index plans_to_try = 50'000;  ///< ...unless moves make more plans than this.
    Index short_list = 500;       ///< Among more choices, a plan is not started again from other first steps.
    Index short_plan = 20;  ///< Nor is a longer one, whose steps are valued in their surroundings, against one other.
    Index closure_candidates = 2000;  ///< Of more outlets, only the cheapest to close alone are searched.

    // Numbers in memory, of 8 bytes.
    Index batch =
        6'000'000;  ///< Work that can be cut into parts at little or no loss, and the cache of solved patches.
    Index held = 20'000'000;  ///< What must be held whole. Beyond it there are fewer draws or trends.
};

/// Only tests and benchmarks change them, and never during a run.
inline Thresholds thresholds;

/// How many items of this size make a batch, and how many can be held.
inline Index per_batch(Index numbers_each) {
    return std::max<Index>(thresholds.batch / numbers_each, 1);
}
inline Index most_held(Index numbers_each) {
    return thresholds.held / std::max<Index>(numbers_each, 1);
}

// ---- Fitting

struct Effort {
    Index neighbours;            ///< Of the approximation by blocks, unless the user sets them.
    Index surrogate_neighbours;  ///< The search need only find the right peak. With 0, it is exact.
    Index posterior_neighbours;  ///< With 0, the posterior's covariances are solved as the estimate was.
    Index factors_at_once;       ///< So that memory does not grow with the threads.
    Index categories;            ///< Beyond this many, those with under five volumes count as unseen.
    // The search's grid, the peaks that it climbs, and the forms of a raster that it optimises.
    Index correlation_ranges, noise_shares, interaction_ranges, starts, forms;
    // The posterior's covariances in each round, those of the first round that are spread over all the bounds, and its
    // ranges of competition.
    Index importance_points, spread_points, posterior_ranges;
};

/// Few volumes leave several peaks and a wide posterior, and can afford to explore them.
inline Effort effort(Index n) {
    const Thresholds& t = thresholds;
    const std::array limits{t.tiny, t.small, t.exact, t.large, t.huge};
    const auto column = static_cast<Index>(std::lower_bound(limits.begin(), limits.end(), n) - limits.begin());
    const auto by_size = [&](const std::array<Index, 6>& row) { return row.at(column); };
    // clang-format off
    return {                        // Up to tiny small exact large  huge  more
        .neighbours           = by_size({  40,   40,   40,   40,   40,   20}),
        .surrogate_neighbours = by_size({   0,    0,   12,    8,    8,    8}),
        .posterior_neighbours = by_size({   0,    0,   20,    0,    0,    0}),
        .factors_at_once      = by_size({  64,   64,   64,    4,    4,    2}),
        .categories           = by_size({ 300,  300,  300,  100,   30,   30}),
        .correlation_ranges   = by_size({  12,    8,    7,    7,    5,    5}),
        .noise_shares         = by_size({   6,    4,    4,    4,    3,    3}),
        .interaction_ranges   = by_size({  14,   14,   14,   14,    6,    6}),
        .starts               = by_size({   5,    3,    2,    2,    1,    1}),
        .forms                = by_size({   4,    4,    4,    4,    1,    1}),
        .importance_points    = by_size({ 128,   40,   28,   10,   10,   10}),
        .spread_points        = by_size({  96,   30,    9,    0,    0,    0}),
        .posterior_ranges     = by_size({  24,   24,   24,   12,   12,   12})};
    // clang-format on
}

/// The traces in Fisher's information cost n³, so they are summed over a few compact groups of up to this size.
inline constexpr Index trace_groups = 16;
inline constexpr Index trace_group_size = 1500;

// ---- Prediction

/// How closely patches follow exact kriging.
struct PatchResolution {
    Index groups = 0;      ///< The least in a patch. With 0, there is one patch and kriging is exact.
    double tolerance = 0;  ///< A patch takes more groups while a step changes its kriging variance by this share.
};
/// For the maps of a fit by blocks, and for the rasters of an exact one, whose variance would cost n² a cell.
inline PatchResolution estimate_patches(Index n, bool by_blocks, bool raster) {
    if (by_blocks) return {n <= thresholds.huge ? 320U : 192U, 0.01};
    return raster && n > thresholds.small ? PatchResolution{160, 0.01} : PatchResolution();
}
/// Draws only make an SD or an interval, and need less. A few covariances beside an exact map can afford more.
inline PatchResolution draw_patches(Index n, bool few_beside_exact) {
    if (n <= thresholds.tiny) return {};
    return {few_beside_exact ? std::clamp<Index>(n / 10, 48, 128) : 48, 0.1};
}
/// The step of the lattice from which a raster's draws are interpolated, or 0 if its cells are too large to gain by it.
/// The published SDs lack the kriging error, which is smooth and hides the rest, so they need a finer one.
constexpr double draw_lattice(double spacing, double cell, bool published) {
    const double step = spacing / (published ? 6 : 4);
    return step >= 2 * cell ? step : 0;
}

/// Each covariance costs a map nearly as much as all its draws, so the posterior's draws share this many.
inline Index posterior_covariances(Index n, Index draws) {
    return std::min(draws, n > thresholds.exact ? 8 : std::clamp<Index>(draws / 12, 16, 64));
}
/// For a raster, bootstrap and asymptotic draws share this many, and this many ranges of competition. Few volumes leave
/// the covariances far apart, so they are then shared only where each costs a kriging variance.
inline Index shared_covariances(Index n, bool variance) {
    return n > thresholds.small ? 48 : (variance ? 80 : max_draws);
}
inline constexpr Index shared_ranges = 40;

/// In a conditional simulation: the predecessors of each place, and the least outlets for each site.
inline constexpr Index simulation_neighbours = 20;
inline constexpr Index conditioning_per_site = 64;

// ---- The search for plans

/// The offers of each kind that are valued for a plan's next step, and if none adds anything, before giving up.
inline constexpr std::array<Index, 2> offers{2, 12};
/// The best plans by their quick values, which are valued exactly.
inline constexpr Index finalists = 24;
/// The places near an outlet that are offered for its move or its replacement.
constexpr Index destinations(Index outlets) {
    return 3 + 300 / outlets;
}
/// The other first steps that are tried. A search for closures costs about the candidates times their square.
constexpr Index first_sites(Index sites) {
    return sites <= 6 ? 30 : 10;
}
constexpr Index first_closures(Index candidates, Index closures) {
    return 1 + 40'000 / (candidates * closures * closures);
}

}  // namespace gpm::tuning
