// How outlets differ in their noise. One of kind k, and of an age in years, has the variance
//
//     sigma² * noise_k * exp(youth * exp(-age / 1 year)),
//
// and where the scale skews the volumes, its kind's smearing factor. An unseen kind has everyone's. Young outlets have
// a further factor, and their extra noise is skewed: those that are slow to start fall far short, while none runs far
// ahead of what it will settle at.
#pragma once

#include <map>

#include "gpm/fit.h"

namespace gpm {

/// Years: running in, and the lasting difference of recent outlets.
inline constexpr std::array age_times{1.0, 8.0};

/// exp(-age / time); 0 for an unknown age, which is an old one.
inline double age_decay(double age, double time = age_times[0]) {
    return known(age) ? std::exp(-age / time) : 0;
}

/// The weight of young outlets' own factors: 1 up to six years, and fading to 0 at twelve.
inline double young_weight(double age) {
    return known(age) ? std::clamp(2 - age / 6, 0.0, 1.0) : 0;
}

/// A group's own figure leans on everyone's as if that came from this many more of its outlets.
inline constexpr double prior_outlets = 8;

/// Positions among the `observed` outlets, by kind.
std::map<std::string, Indices> by_kind(const Outlets& outlets, const Indices& observed);

/// A list with a value for each site, one for all, or none.
template <class T>
T value_at(const std::vector<T>& list, Index site, const T& otherwise) {
    return list.empty() ? otherwise : list[list.size() == 1 ? 0 : site];
}

struct SiteNoise {
    double weight = 1;        ///< Multiplies sigma².
    double smearing = 1;      ///< Multiplies the fit's.
    double unseen = 0;        ///< The variance of the effects of categories without a term, as a share of the fit's.
    double upper_weight = 1;  ///< Takes the place of `weight` for the upper end of a new outlet's interval.
    double level = 0;         ///< Added to the median.
};

/// For each site, or one for all where they are alike.
std::vector<SiteNoise> site_noise(const Noise& noise, const std::vector<Term>& terms, const Sites& sites);

/// The weights of some outlets' noise.
Values noise_weights(const Noise& noise, const Outlets& outlets, const Indices& rows);

}  // namespace gpm
