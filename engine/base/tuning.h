// Every size at which the engine trades accuracy, time or memory, with its reason. `n` is the number of volumes.
#pragma once

#include <algorithm>

#include "gpm/options.h"

namespace gpm::tuning {

// clang-format off
// Sizes of problem, by the cost of one factorisation of the covariance.
inline constexpr Index tiny = 150;                     ///< Hundreds take a moment, even for each replicate.
inline constexpr Index small = 300;                    ///< The exact solver is as fast as any approximation.
inline constexpr Index modest = 400;                   ///< The posterior may still fill much of its bounds.
inline constexpr Index exact = automatic_exact_limit;  ///< An exact one takes a fraction of a second.
inline constexpr Index large = 10'000;                 ///< Beyond this, the likelihood has one clear peak.
inline constexpr Index huge = 30'000;                  ///< Beyond this, time counts for more than the last digit.

// ---- Solvers

/// Larger matrices leave the cache, and are factorised in blocks on the engine's threads.
inline constexpr Index largest_unblocked = 384;
/// EM holds several dense matrices, and inverts them at every step.
inline constexpr Index em_limit = 2'500;
/// A field is simulated exactly at up to this many places, and beyond, each place from its nearest predecessors.
inline constexpr Index exact_simulation_limit = 700;
inline constexpr Index simulation_neighbours = 20;

constexpr Index default_neighbours(Index n) { return n <= large ? 40 : (n <= huge ? 30 : 20); }
/// For the surrogate likelihood, which need only find the right peak. With 0, it is the exact one.
constexpr Index surrogate_neighbours(Index n) { return n <= small ? 0 : (n <= exact ? 12 : 8); }
/// A backtest's own noise hides the error of this approximation. With 0, it is solved as the whole fit was.
constexpr Index backtest_neighbours(Index n) { return n <= small ? 0 : 24; }
/// Held at a time, so that memory does not grow with the threads.
constexpr Index factors_at_once(Index n) { return n <= exact ? 64 : std::clamp<Index>(400'000 / n, 2, 4); }
/// Whitened at a time: enough to run at full speed, in about 32 MB.
constexpr Index curves_at_once(Index numbers_each) { return std::clamp<Index>(4'000'000 / numbers_each, 1, 64); }
/// In about 160 MB.
constexpr Index panel_decays_at_once(Index rows) { return std::max<Index>(20'000'000 / rows, 6); }
constexpr Index replicates_at_once(Index n) { return std::clamp<Index>(2'000'000 / n, 2, 100); }

/// Each coefficient costs every likelihood 2 n more products for each of the others. Beyond this many categories, those
/// with under five volumes count as unseen.
constexpr Index shrunk_categories(Index n) { return n <= exact ? 300 : (n <= large ? 100 : 30); }
/// The owners with a trend of their own, each of which holds a square matrix of the periods.
constexpr Index owner_trends(Index periods) { return 20'000'000 / (periods * periods); }

// ---- Searches. Few volumes leave several peaks, and can afford to look for them.

struct Multistart {
    Index correlation_ranges;
    Index noise_shares;
    Index starts;
};
constexpr Multistart multistart(Index n) {
    if (n <= tiny) return {12, 6, 5};
    if (n <= small) return {8, 4, 3};
    return n <= large ? Multistart{7, 4, 2} : Multistart{5, 3, 1};
}
constexpr Index interaction_ranges(Index n) { return n <= large ? 14 : 6; }
constexpr Index forms_optimised(Index n) { return n <= large ? 4 : 1; }
/// Whether a replicate searches a grid of covariances. With more volumes, it stays near the estimate's.
constexpr bool replicates_search_covariance(Index n) { return n <= tiny; }
/// A refit's last step, which must be small beside the spread of the refits.
constexpr double refit_tolerance(Index n) { return n <= 500 ? 6e-3 : 1e-3; }
/// Whether a model keeps every smoothing of its rasters, for cross-validation to choose among. With more volumes they
/// would swell its file, and the choice cannot flatter it.
constexpr bool keeps_smoothings(Index n) { return n <= large; }
constexpr Index null_replicates(Index n) { return n <= large ? 199 : 99; }

// ---- Uncertainty of the parameters

/// The posterior weighs many covariances, and none need be exact. With 0, they are solved as the estimate was.
constexpr Index posterior_neighbours(Index n) { return n > modest && n <= exact ? 20 : 0; }
struct ImportanceRound {
    Index points;    ///< Each costs a factorisation.
    Index anywhere;  ///< Of the first round's, spread over the bounds in case the posterior reaches far.
};
constexpr ImportanceRound importance_round(Index n) {
    if (n <= tiny) return {128, 96};
    if (n <= modest) return {40, 30};
    return n <= exact ? ImportanceRound{28, 9} : ImportanceRound{10, 0};
}
constexpr Index posterior_ranges(Index n) { return n <= exact ? 24 : 12; }
/// The draws for maps share this many covariances, since each costs a map nearly as much as all its draws.
constexpr Index map_covariances(Index n, Index draws) {
    return std::min(draws, n > exact ? 8 : std::clamp<Index>(draws / 12, 16, 64));
}
/// The traces in Fisher's information cost n³, so they are summed over some compact groups.
struct TraceGroups {
    Index size;
    Index count;
};
inline constexpr TraceGroups information_groups{1500, 16};
inline constexpr TraceGroups proposal_groups{300, 24};

// ---- Prediction

/// How closely patches follow exact kriging.
struct PatchResolution {
    Index groups = 0;      ///< The least in a patch. With 0, there is one patch and kriging is exact.
    double tolerance = 0;  ///< A patch takes more groups while a step changes its kriging variance by this share.
};
/// For the maps of an approximate fit.
constexpr PatchResolution map_patches(Index n) { return {n <= huge ? 320U : 192U, 0.01}; }
/// For the rasters of an exact fit, whose variance would cost n² a cell.
constexpr PatchResolution raster_patches(Index n) { return n <= modest ? PatchResolution() : PatchResolution{160, 0.01}; }
/// The step of the lattice from which a raster's draws are interpolated, or 0 if its cells are too large to gain by it.
/// The published SDs lack the kriging error, which is smooth and hides the rest, so they need a finer one.
constexpr double draw_lattice(double spacing, double cell, bool published) {
    const double step = spacing / (published ? 6 : 4);
    return step >= 2 * cell ? step : 0;
}
/// For a raster, bootstrap and asymptotic draws share this many covariances, and this many ranges of competition. Few
/// volumes leave the covariances far apart, so they are then shared only where each costs a kriging variance.
constexpr Index shared_covariances(Index n, bool variance) { return n > modest ? 48 : (variance ? 80 : max_draws); }
inline constexpr Index shared_ranges = 40;
/// Draws only make an SD or an interval, and need less. A few covariances beside an exact map can afford more.
constexpr PatchResolution draw_patches(Index n, bool few_beside_exact) {
    if (n <= 200) return {};
    return {few_beside_exact ? std::clamp<Index>(n / 10, 48, 128) : 48, 0.1};
}
/// More than 1,000 move an SD by under 2%. Their residuals take at most 160 MB, unless that leaves too few.
constexpr Index map_draws(Index n) { return std::clamp<Index>(20'000'000 / n, 24, 1000); }
/// Of solved patches, kept for the next places.
inline constexpr Index patch_cache_bytes = 48'000'000;
/// A conditional simulation is given about this many outlets, and at least `conditioning_per_site` for each site.
inline constexpr Index conditioning_outlets = 4000;
inline constexpr Index conditioning_per_site = 64;
/// The most realisations at these places: 240 MB, unless that leaves too few.
constexpr Index realisations(Index places) { return std::max<Index>(30'000'000 / (places + 1), 40); }

// ---- Siting

/// Sites whose values, under every draw, are held at a time.
inline constexpr Index sites_at_once = 65'536;
inline constexpr Index forecasts_at_once = 8'192;
inline constexpr Index peaks_at_once = 100;
/// Up to this many candidates are scored one by one, and a plan among them is tried from several first sites.
inline constexpr Index short_list = 500;
/// Each trial of a swap settles the whole plan, so a longer one tries only the greedy search's first choice.
inline constexpr Index short_plan = 20;
constexpr Index swap_choices(Index sites) { return sites <= short_plan ? 6 : 1; }
constexpr Index first_sites(Index sites) { return sites <= 6 ? 30 : 10; }
/// With up to this many candidates and outlets that may leave, every plan is tried, unless moves make them too many.
inline constexpr Index few_choices = 12;
inline constexpr Index plans_to_try = 50'000;
/// The best plans by their quick values are valued exactly, unless they are long. Long ones are not remembered either.
inline constexpr Index long_plan = 60;
inline constexpr Index finalists = 24;
/// The offers of each kind that are valued for a plan's next step, and if none adds anything, before giving up.
inline constexpr Index first_offers = 2;
inline constexpr Index last_offers = 12;
/// The places near an outlet that are offered for its move or its replacement.
constexpr Index destinations(Index outlets) { return 3 + 300 / outlets; }
/// A closed outlet's sales are diverted among this many of the nearest outlets, and of the nearest of its owner's.
inline constexpr Index diversion_neighbours = 400;
inline constexpr Index diversion_own_neighbours = 50;
/// An outlet that is dear to close alone is seldom cheap to close with others, so only so many are searched.
constexpr Index closure_candidates(Index closures) { return 2000 + 10 * closures; }
/// A search costs about the candidates times the square of the closures.
constexpr Index first_closures(Index candidates, Index closures) { return 1 + 40'000 / (candidates * closures * closures); }
/// The market volume's band is worked out at each of the first thousand outlets, and then in steps of 2%.
constexpr Index band_step(Index placed) { return placed < 1000 ? 1 : placed / 50; }
// clang-format on

}  // namespace gpm::tuning
