#pragma once

#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/seed_seq.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <cstdint>

#include "base/lists.h"

namespace gpm {

/// Keeps the random numbers of different jobs apart.
enum class Stream : std::uint32_t {
    posterior,
    bootstrap,
    asymptotic,
    p_value,
    changes,
    surface,
    noise,
    folds,
    town,
    signs,
    diversion,
    restarts
};

/// Random numbers that depend on a seed, a job and a replicate alone, on any platform and thread.
class Random {
public:
    Random(std::uint64_t seed, Stream stream, Index replicate = 0) {
        boost::random::seed_seq words{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U),
                                      static_cast<std::uint32_t>(stream), static_cast<std::uint32_t>(replicate)};
        engine_.seed(words);
    }

    double uniform() { return boost::random::uniform_01<double>()(engine_); }
    double uniform(double low, double high) { return low + (high - low) * uniform(); }
    double normal() { return boost::random::normal_distribution<double>()(engine_); }
    double chi_squared(double degrees) { return boost::random::chi_squared_distribution<double>(degrees)(engine_); }
    Index below(Index count) { return boost::random::uniform_int_distribution<Index>(0, count - 1)(engine_); }

    Indices permutation(Index count) {
        Indices order = first_indices(count);
        for (Index i = count; i > 1; --i) std::swap(order[i - 1], order[below(i)]);
        return order;
    }

private:
    boost::random::mt19937 engine_;
};

/// The i-th of a sequence that fills [0, 1) evenly. Different axes, up to 3, are nearly independent.
inline double evenly(Index i, Index axis, double shift) {
    constexpr std::array steps{0.7548776662466927, 0.5698402909980532, 0.6180339887498949, 0.4142135623730951};
    const double value = shift + steps.at(axis) * static_cast<double>(i);
    return value - std::floor(value);
}

}  // namespace gpm
