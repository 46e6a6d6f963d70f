// Simulated towns that stray from the published model as real ones do, for the tests and the calibration.
#pragma once

#include "base/random.h"
#include "base/statistics.h"
#include "gpm/fit.h"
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

/// Outlets whose volumes are nothing but independent luck, in a square of 5 km.
inline Outlets lucky_town(Index count, std::uint64_t seed) {
    Random random(seed, Stream::town, 2);
    Outlets outlets;
    for (Index i = 0; i < count; ++i) {
        outlets.places.push_back({random.uniform(0, 5000), random.uniform(0, 5000)});
        outlets.volumes.push_back(100 * std::exp(0.5 * random.normal()));
        outlets.ids.push_back(std::to_string(i));
    }
    return outlets;
}

/// What each of the outlets that `stay` gains by the diversion rule, written out in full.
inline Values plain_diversion(const Outlets& outlets, const Indices& stay, const Indices& closed,
                              const Diversion& rule) {
    const auto decay = [&](double metres) { return std::pow(1 + metres / rule.range, -4); };
    const double typical = median(pick(outlets.volumes, stay));
    Values gains(stay.size());
    for (const Index j : closed) {
        const Values pulls = each(stay, [&](Index i) {
            return (outlets.owners[i] == outlets.owners[j] ? 1 : rule.rival_weight) *
                   decay(distance(outlets.places[i], outlets.places[j])) * std::sqrt(outlets.volumes[i] / typical);
        });
        for (Index k = 0; k < stay.size(); ++k)
            gains[k] += rule.ratio * outlets.volumes[j] * pulls[k] / (decay(rule.reach) + sum(pulls));
    }
    return gains;
}

/// Five years of 200 outlets in ten chains, of which about a tenth close each year. The others gain by a competition
/// index of this strength with a range of 250 m, and by a diversion of this ratio within their chain.
inline Outlets closing_history(std::uint64_t seed, double strength, double ratio) {
    Outlets today = lucky_town(200, seed);
    today.owners = each(first_indices(200), [](Index i) { return "chain " + std::to_string(i % 10); });
    Random random(seed, Stream::town, 3);
    Outlets rows{.period_names = {"1", "2", "3", "4", "5"}};
    for (Index year = 0; year < rows.period_names.size(); ++year) {
        for (Index i = 0; i < today.size(); ++i) {
            const double crowd = sum(each(
                today.places, [&](const Point& other) { return std::exp(-distance(other, today.places[i]) / 250); }));
            rows.volumes.push_back(today.volumes[i] * std::pow(crowd, strength) * std::exp(0.05 * random.normal()));
            rows.periods.push_back(year);
        }
        append(rows.places, today.places);
        append(rows.ids, today.ids);
        append(rows.owners, today.owners);
        Indices stay;
        Indices closed;
        for (Index i = 0; i < today.size(); ++i) (random.uniform() < 0.1 ? closed : stay).push_back(i);
        const Values gains = plain_diversion(today, stay, closed, {ratio, 700, 0, 5000});
        today = today.rows(stay);
        for (Index i = 0; i < today.size(); ++i) today.volumes[i] += gains[i];
    }
    return rows;
}

}  // namespace gpm::test
