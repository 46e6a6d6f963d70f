// How outlets differ in their noise. One of kind k, and of an age in years, has the variance
//
//     sigma² * noise_k * exp(youth * exp(-age / 1 year)),
//
// and on the logarithmic scale its kind's smearing factor. An unseen kind has everyone's.
#pragma once

#include "gpm/fit.h"

namespace gpm {

/// Years: running in, and the lasting difference of recent outlets.
inline constexpr std::array age_times{1.0, 8.0};

/// exp(-age / time); 0 for an unknown age, which is an old one.
inline double youth(double age, double time = age_times[0]) {
    return known(age) ? std::exp(-age / time) : 0;
}

/// A list with a value for each site, one for all, or none.
template <class T>
T value_at(const std::vector<T>& list, Index site, const T& otherwise) {
    return list.empty() ? otherwise : list[list.size() == 1 ? 0 : site];
}

struct SiteNoise {
    double weight = 1;    ///< Multiplies sigma².
    double smearing = 1;  ///< Multiplies the fit's.
    double unseen = 0;    ///< The variance of the effects of categories without a term, as a share of the fit's.
};

/// For each site, or one for all where they are alike.
std::vector<SiteNoise> site_noise(const Noise& noise, const std::vector<Term>& terms, const Sites& sites);

/// The weights of some outlets' noise.
Values noise_weights(const Noise& noise, const Outlets& outlets, const Indices& rows);

}  // namespace gpm
