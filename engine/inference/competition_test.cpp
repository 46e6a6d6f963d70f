#include "inference/competition_test.h"

#include <atomic>

#include "base/parallel.h"
#include "base/tuning.h"
#include "inference/replicates.h"

namespace gpm {

double interaction_p_value(const Problem& problem, const DecayGrid& grid, const Parameters& null, double ratio,
                           std::uint64_t seed) {
    const Index n = problem.size();
    const Index count = tuning::null_replicates(n);
    // No replicate's ratio is under 0, and the chance of one of r is about exp(-r * spare volumes / all).
    if (ratio == 0 && is_free(problem.bounds.strengths())) return 1;
    if (ratio * real(n - problem.columns.n_cols - 1) > 30 * real(n)) return 1 / real(count + 1);
    const std::vector<CovarianceParameters> covariances = replicate_covariances(problem, null, 3, 2);
    const Replicates replicates(problem, null);
    std::atomic<Index> as_large = 0;
    parallel_runs(count, tuning::replicates_at_once(n), [&](Index begin, Index end) {
        for (const GridLikelihood& replicate :
             grid_likelihoods(problem, covariances, grid, replicates.volumes(seed, Stream::p_value, begin, end))) {
            if (replicate.values.max() - replicate.null.max() >= ratio - 1e-4) ++as_large;
        }
    });
    return real(as_large + 1) / real(count + 1);
}

}  // namespace gpm
