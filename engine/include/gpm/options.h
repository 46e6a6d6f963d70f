// The choices that define a fit. The enumerations are saved by position: only append to them.
#pragma once

#include <cstdint>
#include <optional>

#include "gpm/core.h"

namespace gpm {

enum class Interaction { competition, absorption, none, reflection, any };
enum class Scale { automatic, linear, logarithmic };
enum class Correlation { exponential, matern32, matern52, gaussian, spherical };
enum class Optimizer { direct, em };
enum class Uncertainty { total, kriging, bootstrap, asymptotic };
enum class Approximation { automatic, exact, neighbours };
/// Whether each kind of outlet has its own noise and a shrunk effect, or the noise is equal and rare kinds are pooled.
enum class Kinds { automatic, equal };

/// Up to this many volumes, Approximation::automatic is exact.
inline constexpr Index automatic_exact_limit = 2'500;
/// The most volumes for an exact fit, which holds several square matrices of this side.
inline constexpr Index exact_limit = 15'000;
inline constexpr Index max_draws = 100'000;
inline constexpr Index max_neighbours = 200;
/// The most coefficients in the mean.
inline constexpr Index max_terms = 500;

struct Options {
    /// Estimating the strength costs little where it is -1, and saves a third of the error where it is -0.5.
    Interaction interaction = Interaction::competition;
    /// Real sales are skewed and simulated ones often are not, so the likelihood decides.
    Scale scale = Scale::automatic;
    /// Choose each raster's logarithm and smoothing by likelihood, and read clustering as demand.
    bool learn_forms = true;
    bool intercept = true;
    /// Off, because one extreme cell otherwise draws all the best sites.
    bool extrapolate = false;
    Correlation correlation = Correlation::exponential;

    // Each of these is estimated unless it is set.
    std::optional<double> interaction_range;
    std::optional<double> interaction_strength;
    std::optional<double> correlation_range;
    std::optional<double> noise_share;
    std::optional<double> attractiveness_power;

    /// Held, because data can seldom tell it from the range. When estimated, this is where the search starts.
    double interaction_shape = 1;
    bool estimate_shape = false;
    /// Unset: five spacings or half the outlets' diagonal, whichever is less.
    std::optional<double> max_interaction_range;

    /// EM reaches the same optimum, but far more slowly.
    Optimizer optimizer = Optimizer::direct;
    /// Accelerated EM steps, or likelihoods in one direct climb.
    Index max_iterations = 500;

    /// The only method whose intervals come near their nominal coverage.
    Uncertainty uncertainty = Uncertainty::total;
    /// 200 draws give an SD to about 5%.
    Index draws = 200;
    std::uint64_t seed = 1;

    Approximation approximation = Approximation::automatic;
    /// Unset: 40, or 20 beyond 30,000 volumes.
    std::optional<Index> neighbours;

    /// The backtest, and a p-value that decides nothing, describe a fit without changing it; refits can do without.
    bool diagnose = true;

    /// Unset: estimated from periods, else 1.
    std::optional<double> rival_weight;
    Kinds kinds = Kinds::automatic;

    /// Priors that keep a few volumes from being overfitted. They apply only with `learn_forms` and an intercept.
    bool priors = true;
};

}  // namespace gpm
