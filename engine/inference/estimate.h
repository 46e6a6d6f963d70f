// From the surrogate's peaks to the maximum-likelihood estimate, with or without interaction.
#pragma once

#include "inference/model_selection.h"

namespace gpm {

/// Whether the data, and not the user, decide if there is any interaction.
inline bool needs_evidence(const Options& options, const Bounds& bounds) {
    return is_free(bounds.strengths()) && !options.interaction_range;
}

struct Estimate {
    Optimum optimum;
    Parameters null;  ///< The best without interaction.
    Problem problem;  ///< The one that the optimum solves.
    double log_likelihood_ratio = unknown;
    double p_value = unknown;
};

/// The interaction is not `tested` where other data have measured it. `missing` outlets are outside the likelihood.
Estimate maximum_likelihood(const Search& search, const Options& options, bool tested, Index missing, Notes& notes);

}  // namespace gpm
