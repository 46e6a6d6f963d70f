// A made-up town whose true potential is known.
#pragma once

#include "gpm/options.h"
#include "gpm/outlets.h"
#include "gpm/smoothing.h"

namespace gpm {

/// The defaults give newsstands with clear competition and positive sales.
struct TownOptions {
    Index count = 75;
    double unknown_share = 1.0 / 15;  ///< Of outlets whose volume is withheld.
    bool logarithmic = false;
    // In the volumes' unit, or its logarithm. Unset: values that suit the scale.
    std::optional<double> mean;
    std::optional<double> density_effect;
    std::optional<double> closeness_effect;
    std::optional<double> latent_sd;
    std::optional<double> noise_variance;
    Correlation correlation = Correlation::exponential;
    double correlation_range = 400;
    double interaction_range = 230;
    double interaction_strength = -1;
    double interaction_shape = 1;
    std::uint64_t seed = 1;
    /// The most cells along a side of the images.
    Index max_side = 1000;
    double rival_weight = 1;
    /// With more than one, the outlets have a row for each year in which they are open, and ages.
    Index periods = 1;
    /// Whether to draw streets and a river. The sales go by straight lines either way.
    bool with_streets = false;
};

struct TownStreet {
    Points path;
    double speed = 0;  ///< In km/h.
};

/// The town's south-west corner is at (0, 0). The images' first row is the northern one.
struct Town {
    Outlets outlets;  ///< With owners, and with the two covariates.
    double pixel = 0;
    Image density;
    Image closeness;
    Image potential;
    Points boundary;
    double noise_variance = 0;
    std::vector<TownStreet> streets;
    Points river;
};

Town simulate_town(const TownOptions& options = {}, const Progress& progress = {});

}  // namespace gpm
