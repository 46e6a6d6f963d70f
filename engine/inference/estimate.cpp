#include "inference/estimate.h"

#include "base/parallel.h"
#include "base/tuning.h"
#include "inference/competition_test.h"
#include "inference/em.h"

namespace gpm {

// EM starts where the direct optimisations did, and is judged by where they ended.
Optimum by_optimizer(const Search& search, const Estimate& direct, const Options& options, Index missing,
                     Notes& notes) {
    switch (options.optimizer) {
        case Optimizer::direct:
            if (!direct.optimum.converged) notes.push_back({Notice::not_converged});
            return direct.optimum;
        case Optimizer::em:
            break;
    }
    const Problem& problem = direct.problem;
    if (problem.size() > tuning::thresholds.exact || search.specification.neighbours > 0) {
        notes.push_back({Notice::em_too_large, real(tuning::thresholds.exact)});
        return direct.optimum;
    }
    const double highest = direct.optimum.value;
    Optimum found = expectation_maximisation(problem, problem.bounds.clamped(search.maxima.start), missing,
                                             options.max_iterations, highest);
    if (found.value < highest - 0.05) notes.push_back({Notice::not_converged, highest - found.value});
    return found;
}

Estimate maximum_likelihood(const Search& search, const Options& options, bool tested) {
    const Problem& free = search.problem;
    const Problem without = free.with(free.bounds.without_interaction());
    Optimum null;
    Optimum best;
    parallel_for(free.bounds.interacts() ? 2 : 1, [&](Index k) {
        if (k == 0) null = refine(without, search.maxima.null);
        if (k == 1) best = refine(free, search.maxima.alternative);
    });

    double ratio = unknown;
    double p_value = unknown;
    if (free.bounds.interacts() && tested) {
        ratio = best.value - null.value;
        if (is_free(free.bounds.strengths())) ratio = std::max(ratio, 0.0);
        if (options.diagnose || (needs_evidence(options) && ratio >= required_ratio))
            p_value = interaction_p_value(free, null.parameters, ratio, options.seed);
    }
    const bool shown = ratio >= ratio_to_choose(free) && p_value <= significance_level;
    const bool keep = best.parameters.strength != 0 && (shown || !tested || !needs_evidence(options));
    return {keep ? best : null, null.parameters, keep ? free : without, ratio, p_value};
}

}  // namespace gpm
