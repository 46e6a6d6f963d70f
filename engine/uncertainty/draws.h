// Three ways to draw parameters that the data allow.
#pragma once

#include "estimation/search.h"

namespace gpm {

struct Draws {
    std::vector<Parameters> for_maps;
    /// For intervals. Where maps need draws that share a few fields, this is a larger and freer sample.
    std::vector<Parameters> sample;
    Notes notes;
};

/// From the posterior. The prior is uniform within the bounds in log ranges, the noise share, strength, shape and
/// power; flat in the coefficients; and 1 / variance.
Draws posterior_draws(const Problem& problem, const Parameters& estimate, const Options& options,
                      const Progress& progress);

/// The same, with the decay and strength taken from `interactions`, which other data gave.
Draws posterior_draws(const Problem& problem, const Parameters& estimate, const std::vector<Parameters>& interactions,
                      const Options& options, const Progress& progress);

/// Refits of volumes simulated from the estimate.
Draws bootstrap_draws(const Problem& problem, const Parameters& estimate, const Options& options,
                      const Progress& progress);

/// From the normal law with the inverse Fisher information, which is also put in `summary`.
Draws asymptotic_draws(const Problem& problem, const Fit& fit, Summary& summary);

/// How often volumes simulated without interaction gain as much from one as the real volumes did.
double interaction_p_value(const Problem& problem, const Ladder& ladder, const Parameters& plain, double gain,
                           std::uint64_t seed);

/// The table of estimates, with the spread of `sample` if there is one.
Summary summarise(const Fit& fit, const std::vector<Parameters>& sample);
/// The values of the table's rows.
Values summary_values(const Fit& fit, const Parameters& parameters);

}  // namespace gpm
