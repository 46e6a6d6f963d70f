#pragma once

#include <array>

#include "gpm/fit.h"
#include "linalg/strip_kernels.h"
#include "model/response.h"

namespace gpm::kernels {

/// What one set of parameters says at a strip of places.
template <class T>
struct Kriged {
    using Strip = std::span<const T, strip>;
    Strip mean;               ///< x b + gamma w
    Strip trend;              ///< x b
    Strip relative_variance;  ///< The kriging variance as a share of the latent variance.
    Strip index;              ///< Of competition.
};

/// A strip of the map on the model's scale, and sums over draws about it.
template <class T>
struct Moments {
    std::array<T, strip> potential{};
    std::array<T, strip> conditional{};
    std::array<T, strip> potential_squares{};  ///< The kriging variance plus the squared distance from the map.
    std::array<T, strip> conditional_squares{};
    std::array<T, strip> conditional_shift{};
    std::array<T, strip> noise{};
};

template <class T>
void add_moments(const Parameters& draw, Response response, const Kriged<T>& kriged, Moments<T>& moments);

}  // namespace gpm::kernels
