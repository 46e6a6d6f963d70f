#include "prediction/strata.h"

#include <armadillo>

#include "base/statistics.h"
#include "base/tuning.h"

namespace gpm {
namespace {

/// Splits each stratum into equal ones, by rank.
std::vector<Indices> split_by(const std::vector<Indices>& strata, const Values& values, Index parts) {
    std::vector<Indices> result;
    for (const Indices& stratum : strata) {
        const Indices order = pick(stratum, descending(pick(values, stratum)));
        for (Index k = 0; k < parts; ++k)
            result.emplace_back(order.data() + k * order.size() / parts, order.data() + (k + 1) * order.size() / parts);
    }
    return result;
}

Values stratum_means(const std::vector<Indices>& strata, const Values& values) {
    Values means(values.size());
    for (const Indices& stratum : strata) put(Values(stratum.size(), mean(pick(values, stratum))), stratum, means);
    const double centre = mean(values);
    const double kept = arma::stddev(arma::vec(means));
    const double spread = kept > 1e-9 ? arma::stddev(arma::vec(values)) / kept : 1;
    const Interval seen = range_of(values);
    for (double& value : means) value = std::clamp(centre + spread * (value - centre), seen.low, seen.high);
    return means;
}

}  // namespace

std::vector<Parameters> with_shared_ranges(std::vector<Parameters> draws) {
    const std::vector<Indices> all{first_indices(draws.size())};
    const Values reaches = each(draws, [](const Parameters& draw) { return std::log(draw.field.range); });
    const Values shares = each(draws, [](const Parameters& draw) { return draw.field.noise_share; });
    const auto strata =
        split_by(split_by(all, reaches, tuning::strata.correlation_ranges), shares, tuning::strata.noise_shares);
    const Values shared_reaches = stratum_means(strata, reaches);
    const Values shared_shares = stratum_means(strata, shares);
    const Values ranges = each(draws, [](const Parameters& draw) { return std::log(draw.decay.range); });
    const Values shared_ranges = stratum_means(split_by(all, ranges, tuning::strata.interaction_ranges), ranges);
    for (Index d = 0; d < draws.size(); ++d) {
        draws[d].field.range = std::exp(shared_reaches[d]);
        draws[d].field.noise_share = shared_shares[d];
        draws[d].decay.range = std::exp(shared_ranges[d]);
    }
    return draws;
}

}  // namespace gpm
