// Three ways to draw parameters that the data allow.
#pragma once

#include "inference/problem.h"
#include "inference/summary.h"

namespace gpm {

struct Draws {
    std::vector<Parameters> for_maps;
    Summary summary;
    Notes notes;
};

Draws posterior_draws(const Problem& problem, const SummaryTable& table, const Options& options,
                      const Progress& progress);

/// The same, with the decay and strength taken from `interactions`, which other data gave.
Draws posterior_draws(const Problem& problem, const SummaryTable& table, const std::vector<Parameters>& interactions,
                      const Options& options, const Progress& progress);

Draws bootstrap_draws(const Problem& problem, const SummaryTable& table, const Options& options,
                      const Progress& progress);

Draws asymptotic_draws(const Problem& problem, const SummaryTable& table, const Options& options);

}  // namespace gpm
