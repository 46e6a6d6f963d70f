// Simulated towns that stray from the published model as real ones do, for the tests and the calibration.
#pragma once

#include "base/random.h"
#include "gpm/town.h"

namespace gpm::test {

inline Town small_town(TownOptions options = {}) {
    options.max_side = 24;
    return simulate_town(options);
}

/// Data without any competition, in which a careless test finds some.
struct NullCase {
    Outlets outlets;
    Options options;
};

inline NullCase null_history(std::uint64_t seed) {
    return {small_town({.logarithmic = true, .interaction_strength = 0, .seed = seed, .periods = 6}).outlets, {}};
}

/// The zeros force the linear scale on skewed volumes.
inline NullCase skewed_with_zeros(std::uint64_t seed) {
    Outlets outlets =
        small_town({.logarithmic = true, .noise_variance = 0.8, .interaction_strength = 0, .seed = seed}).outlets;
    std::fill_n(outlets.volumes.begin(), 6, 0);
    return {outlets, {}};
}

inline NullCase mistyped(std::uint64_t seed) {
    Outlets outlets = small_town({.interaction_strength = 0, .seed = seed}).outlets;
    *std::find_if(outlets.volumes.begin(), outlets.volumes.end(), known) *= 100;
    return {outlets, {}};
}

inline NullCase free_decay(std::uint64_t seed) {
    Outlets outlets = small_town({.interaction_strength = 0, .seed = seed}).outlets;
    Random random(seed, Stream::town, 1);
    const Values areas = each(outlets.places, [&](const Point&) { return std::exp(0.6 * random.normal()); });
    outlets.attributes = {{.name = "area", .numbers = areas, .attractiveness = true}};
    return {outlets, {.estimate_shape = true}};
}

inline constexpr std::array null_cases{std::pair{"A history", &null_history},
                                       std::pair{"Skewed sales, 8% of them 0", &skewed_with_zeros},
                                       std::pair{"One value 100 times too large", &mistyped},
                                       std::pair{"Attractiveness and shape estimated", &free_decay}};

/// On the logarithmic scale: a chain's level, and the SD of its outlets about it.
struct Chain {
    const char* name;
    double level;
    double sd;
};
inline constexpr std::array chains{Chain{"Central", -0.5, 0.1}, Chain{"North", 0, 0.3}, Chain{"South", 0.5, 0.7}};

/// The same outlets with those levels and SDs, and with the chain as an attribute.
inline Outlets with_chains(Outlets outlets, std::uint64_t seed) {
    for (Index i = 0; i < outlets.size(); ++i) {
        const Chain& chain =
            *std::find_if(chains.begin(), chains.end(), [&](const Chain& c) { return c.name == outlets.owners[i]; });
        const double own_luck = Random(seed, Stream::noise, std::stoul(outlets.ids[i])).normal();
        outlets.volumes[i] *= std::exp(chain.level + chain.sd * own_luck);
    }
    outlets.attributes.push_back({.name = "chain", .labels = outlets.owners});
    return outlets;
}

}  // namespace gpm::test
