// From the surrogate's peaks to the maximum-likelihood estimate, with or without interaction.
#pragma once

#include "inference/model_selection.h"

namespace gpm {

struct Estimate {
    Optimum optimum;
    Parameters null;  ///< The best without interaction.
    Problem problem;  ///< The one that the optimum solves.
    double log_likelihood_ratio = unknown;
    double p_value = unknown;
};

/// By direct optimisation. The interaction is not `tested` where other data have measured it.
Estimate maximum_likelihood(const Search& search, const Options& options, bool tested);

/// The optimum by the optimiser that the options name. `missing` outlets are outside the likelihood.
Optimum by_optimizer(const Search& search, const Estimate& direct, const Options& options, Index missing, Notes& notes);

}  // namespace gpm
