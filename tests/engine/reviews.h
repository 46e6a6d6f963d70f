// Towns to review, for the tests and the calibration.
#pragma once

#include "engine/towns.h"
#include "gpm/reasons.h"

namespace gpm::test {

struct ReviewCounts {
    Index outlets = 0;
    Index flagged = 0;

    void operator+=(const ReviewCounts& other) { *this = {outlets + other.outlets, flagged + other.flagged}; }
    double share() const { return real(flagged) / real(outlets); }
};

struct ReviewedTown {
    ReviewCounts sound;
    ReviewCounts planted;
};

/// Of 100 outlets whose luck has an SD of 20%, five sell only this share of what they would.
inline ReviewedTown reviewed_town(std::uint64_t seed, double share,
                                  const Options& options = {
                                      .learn_forms = false, .uncertainty = Uncertainty::kriging, .diagnose = false}) {
    constexpr Index planted = 5;
    Outlets outlets =
        small_town({.count = 100, .unknown_share = 0, .logarithmic = true, .noise_variance = 0.04, .seed = seed})
            .outlets;
    for (Index i = 0; i < planted; ++i) outlets.volumes[i] *= share;
    const Fit model = fit(outlets, options);
    const Market market(model, {});
    ReviewedTown counts;
    for (const Standing& one : Peers(market).standings(first_indices(outlets.size())))
        (one.outlet < planted ? counts.planted : counts.sound) += {1, one.percentile < flagged_percentile ? 1U : 0U};
    return counts;
}

/// Among 150 outlets whose sales are nothing but luck, of which this share lasts from one year to the next.
inline Persistence persistence_in(std::uint64_t seed, double lasting) {
    const Outlets before = lucky_town(150, seed);
    Outlets rows = before;
    rows.period_names = {"1", "2"};
    rows.periods.resize(before.size());
    Random random(seed, Stream::town, 6);
    for (const double volume : before.volumes) {
        const double fresh = 0.5 * std::sqrt(1 - square(lasting)) * random.normal();
        rows.volumes.push_back(120 * std::exp(lasting * std::log(volume / 100) + fresh));
        rows.periods.push_back(1);
    }
    append(rows.places, before.places);
    append(rows.ids, before.ids);
    const Fit model =
        fit(rows, {.interaction = Interaction::none, .uncertainty = Uncertainty::kriging, .diagnose = false});
    const Market market(model, {});
    return Peers(market).persistence();
}

}  // namespace gpm::test
