// The inner loops of competition.cpp. An outlet's pull is its attractiveness to the power lambda.
#pragma once

#include "gpm/fit.h"
#include "linalg/strip_kernels.h"

namespace gpm::kernels {

/// The strip of sums over the sources of amount * exp(-(metres / range)^shape). If there are `marks`, one for each
/// distance, a second strip has the same sums with each term times its mark. Terms with an exponent from `last` on are
/// 0.
template <class T>
void decay_sums(const Decay& decay, std::span<const T> metres, std::span<const T> amounts, std::span<const T> marks,
                std::span<T> out, double last = infinity);

struct LossTerms {
    double pull = 1;
    double exposure = 0;  ///< 1 / (its pull * its crowd)
    double volume = 0;
    bool own = false;
};

/// Three strips, of sums over the incumbents: of pull * e, of their losses, and of the own ones' losses. Here e is the
/// decay, times its `owner_weights` if there are any, and a loss is volume * (1 - (1 + the entrant's pull * exposure *
/// e)^strength).
void losses(const Decay& decay, double strength, std::span<const double> metres, std::span<const double> owner_weights,
            std::span<const LossTerms> incumbents, std::span<const double> pulls, std::span<double> out);

}  // namespace gpm::kernels
