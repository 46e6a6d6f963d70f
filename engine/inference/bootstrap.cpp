// The parametric bootstrap (Finazzi 2013): volumes are simulated from the estimate, and each set is fitted again.
// Shrunk effects are simulated from their prior, and a refit's error in them is put on the estimate's.
#include "base/parallel.h"
#include "base/tuning.h"
#include "inference/draws.h"
#include "inference/multistart.h"
#include "inference/replicates.h"

namespace gpm {

Draws bootstrap_draws(const Problem& problem, const SummaryTable& table, const Options& options,
                      const Progress& progress) {
    const Parameters& estimate = table.estimate();
    const Replicates replicates(problem, estimate);
    const DecayGrid grid(problem);
    const std::vector<CovarianceParameters> covariances = replicate_covariances(problem, estimate, 8, 4);

    std::vector<Optimum> refits(options.draws);
    const Index batch = replicates_per_batch(problem);
    for (Index begin = 0; begin < refits.size(); begin += batch) {
        const Index end = std::min(begin + batch, refits.size());
        // One at a time, so that not even a replicate's rounding depends on how many there are.
        arma::mat volumes(problem.size(), end - begin);
        arma::mat truths(problem.columns.n_cols, end - begin);
        parallel_for(end - begin, [&](Index b) {
            Random random(options.seed, Stream::bootstrap, begin + b);
            const double sd = std::sqrt(estimate.variance);
            arma::vec z(problem.size());
            z.imbue([&] { return sd * random.normal(); });
            for (Index k = 0; k < truths.n_rows; ++k)
                truths.at(k, b) = problem.ridge[k] == 0 ? estimate.coefficients[k]
                                                        : sd * random.normal() / std::sqrt(problem.ridge[k]);
            volumes.col(b) = replicates.volumes(problem.columns * truths.col(b), z);
        });
        const std::vector<GridLikelihood> likelihoods = grid_likelihoods(problem, covariances, grid, volumes);
        const Progress step = progress.part(real(begin) / real(refits.size()), real(end) / real(refits.size()));
        parallel_few(end - begin, tuning::effort(problem.size()).factors_at_once, step, [&](Index b) {
            Problem replicate = problem;
            replicate.volumes = volumes.col(b);
            refits[begin + b] = maximise_surrogate(replicate, likelihoods[b].best(covariances, grid),
                                                   {.step = 0.06, .tolerance = 1e-3});
            Values& coefficients = refits[begin + b].parameters.coefficients;
            for (Index k = 0; k < coefficients.size(); ++k)
                coefficients[k] += estimate.coefficients[k] - truths.at(k, b);
        });
    }

    Draws draws;
    for (const Optimum& refit : refits) {
        const bool runaway = refit.parameters.strength != 0 &&
                             problem.bounds.reached(Parameter::interaction_range, refit.parameters) == 1;
        if (std::isfinite(refit.value) && !runaway) draws.for_maps.push_back(refit.parameters);
    }
    if (draws.for_maps.size() < 2) {
        throw Error(
            "Nearly every bootstrap refit ended on the longest range of competition allowed. Set the range, raise its "
            "limit, or use the total uncertainty.");
    }
    if (draws.for_maps.size() < refits.size()) {
        draws.notes.push_back({Notice::refits_dropped, real(refits.size() - draws.for_maps.size())});
    }
    draws.summary = table.from_sample(draws.for_maps);
    return draws;
}

}  // namespace gpm
