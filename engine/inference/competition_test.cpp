#include "inference/competition_test.h"

#include <atomic>

#include "base/parallel.h"
#include "inference/grids.h"
#include "inference/replicates.h"

namespace gpm {

namespace {

constexpr Index null_replicates = 199;

}  // namespace

double interaction_p_value(const Problem& problem, const Parameters& null, double ratio, std::uint64_t seed) {
    if (ratio == 0 && is_free(problem.bounds.strengths())) return 1;  // No replicate's is less.
    const Index n = problem.size();
    const Replicates replicates(problem, null);
    const arma::vec mean = problem.columns * arma::vec(null.coefficients);
    arma::vec residuals = replicates.factor().whiten(problem.response.to_scale(problem.volumes) - mean);
    // The chance of a ratio of r is about exp(-r * spare volumes / all), with r shrunk by the weight of the tails.
    const double spare = real(n - problem.fixed_count() - 1) / real(n);
    const double kurtosis =
        arma::mean(arma::square(arma::square(residuals))) / square(arma::mean(arma::square(residuals)));
    if (ratio * spare > 30 * std::max(1.0, (kurtosis - 1) / 2)) return 1 / real(null_replicates + 1);
    residuals /= std::sqrt(spare);

    const std::vector<CovarianceParameters> covariances = replicate_covariances(problem, null, 3, 2);
    const DecayGrid grid(problem, test_decays(problem.bounds, n));
    const auto ratios = [&](const arma::mat& volumes) {
        return each(grid_likelihoods(problem, covariances, grid, volumes),
                    [](const GridLikelihood& one) { return one.values.max() - one.null.max(); });
    };
    const double observed = ratios(problem.volumes)[0];
    std::atomic<Index> as_large = 0;
    parallel_runs(null_replicates, replicates_per_batch(problem), [&](Index begin, Index end) {
        arma::mat z(n, end - begin, arma::fill::none);
        for (Index b = begin; b < end; ++b)
            z.col(b - begin) = residuals(to_uvec(Random(seed, Stream::p_value, b).permutation(n)));
        for (const double replicate : ratios(replicates.volumes(mean, std::move(z))))
            as_large += replicate >= observed - 1e-4 ? 1 : 0;
    });
    return real(as_large + 1) / real(null_replicates + 1);
}

}  // namespace gpm
