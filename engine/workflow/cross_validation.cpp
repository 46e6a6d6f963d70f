// K-fold cross-validation, of the model and of three simpler forecasts.
#include "gpm/validation.h"

#include <map>

#include "base/random.h"
#include "base/statistics.h"
#include "inference/smearing.h"
#include "linalg/blas.h"
#include "prediction/draw_predictor.h"
#include "spatial/geometry.h"
#include "workflow/pipeline.h"

namespace gpm {
namespace {

Indices assign_folds(const Points& places, const FoldOptions& options) {
    if (options.folds < 2) throw Error("Cross-validation needs at least 2 folds.");
    Indices unit = first_indices(places.size());
    Index units = places.size();
    if (options.block_size) {
        if (!(*options.block_size > 0)) throw Error("The block size must be a positive number of metres.");
        const Points flat = flattened(places);
        const Point corner = Box::around(flat).low;
        std::map<std::pair<double, double>, Index> blocks;
        for (Index i = 0; i < flat.size(); ++i) {
            const std::pair block{std::floor((flat[i].x - corner.x) / *options.block_size),
                                  std::floor((flat[i].y - corner.y) / *options.block_size)};
            unit[i] = blocks.try_emplace(block, blocks.size()).first->second;
        }
        units = blocks.size();
        if (units < 2) throw Error("One block holds all the outlets. Choose a smaller block size.");
    }
    const Indices shuffled = Random(options.seed, Stream::folds).permutation(units);
    for (Index& fold : unit) fold = shuffled[fold] % options.folds;
    return unit;
}

/// One method's forecasts, in the volumes' unit and on the whole fit's scale.
struct Scores {
    Response response;
    double least;  // Of the volumes. It stands for a linear fold's forecast that is too low to have a logarithm.
    Values volume;
    Values scaled;

    Scores(Response scale, const Values& volumes)
        : response(scale), least(range_of(volumes).low), volume(volumes.size()), scaled(volumes.size()) {}

    Score score(const arma::vec& volumes) const {
        return {std::sqrt(arma::mean(arma::square(volumes - arma::vec(volume)))),
                r_squared(to_values(response.to_scale(volumes)), scaled)};
    }

    void add(Index outlet, double mean, double median) {
        volume[outlet] = mean;
        scaled[outlet] = response.to_scale(response.accepts(median) ? median : least);
    }

    void add(Response of_fold, const Batch& batch, const Map& map, const Indices& held_out) {
        for (Index k = 0; k < batch.site.size(); ++k)
            add(held_out[batch.site[k]], map.estimates.conditional[batch.site[k]],
                of_fold.to_volume(map.conditional[k]));
    }

    /// Least squares on `known_columns`, with its own smearing factor.
    void add_regression(const Problem& problem, const arma::mat& known_columns, const arma::vec& ridge,
                        const arma::mat& columns, const Indices& held_out) {
        const Response& of_fold = problem.response;
        const arma::vec coefficients =
            LeastSquares(known_columns, ridge).coefficients(of_fold.to_scale(problem.volumes));
        arma::vec fitted = known_columns * coefficients;
        of_fold.to_volumes(fitted);
        const double smearing = of_fold.smearing(problem.volumes, fitted);
        arma::vec forecast = columns * coefficients;
        of_fold.to_volumes(forecast);
        for (Index k = 0; k < held_out.size(); ++k) add(held_out[k], smearing * forecast[k], forecast[k]);
    }
};

Options fold_options(Options options) {
    options.diagnose = false;
    options.optimizer = Optimizer::direct;
    // Refits within refits would take hours, and the sales interval hardly depends on the method.
    if (options.uncertainty == Uncertainty::bootstrap) options.uncertainty = Uncertainty::total;
    options.draws = std::min(options.draws, Options().draws);
    return options;
}

/// The fit made afresh without some of its volumes. A model does not hold the earlier periods, so what they measured
/// stays.
Solution solve_without(Index fold, const Fit& fit, const Indices& held_out, const Progress& progress) {
    Outlets outlets = fit.outlets;
    outlets.volumes.assign(outlets.size(), unknown);
    put(pick(fit.outlets.volumes, fit.observed), fit.observed, outlets.volumes);
    for (const Index i : held_out) outlets.volumes[i] = unknown;
    const auto measured = fit.changes ? std::optional(PanelEstimate{*fit.changes, fit.interacts()}) : std::nullopt;
    try {
        return solve_period(std::move(outlets), measured, fold_options(fit.options), {}, progress);
    } catch (const Error& error) {
        throw Error("Without fold " + std::to_string(fold + 1) +
                    " the model cannot be fitted; use more folds or smaller blocks. " + error.what());
    }
}

}  // namespace

Validation cross_validate(const Fit& fit, const FoldOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    const Index n = fit.observed.size();
    Validation result{
        .folds = assign_folds(pick(fit.outlets.places, fit.observed), options), .low = Values(n), .high = Values(n)};
    const Index folds = *std::max_element(result.folds.begin(), result.folds.end()) + 1;
    const Values volumes = pick(fit.outlets.volumes, fit.observed);
    Scores model(Response(fit), volumes);
    Scores null = model;
    Scores covariates = model;
    Scores average = model;
    for (Index fold = 0; fold < folds; ++fold) {
        const Progress step = progress.part(real(fold) / real(folds), real(fold + 1) / real(folds));
        const Indices held_out = where(n, [&](Index k) { return result.folds[k] == fold; });
        const Indices outlets = pick(fit.observed, held_out);
        const Solution part = solve_without(fold, fit, outlets, step);
        const Specification specification = specification_of(part.fit);
        const Problem problem = problem_of(part.fit, part.null, step);

        // The models are scored by their estimates alone, as their maps are drawn.
        const Batch batch(part.fit, outlets);
        const Predictor predictor(part.fit, step);
        const Map map = predictor.at(batch);
        model.add(problem.response, batch, map, held_out);
        const Estimates estimates = DrawPredictor(predictor, step).with_uncertainty(batch, map);
        for (Index k = 0; k < held_out.size(); ++k) {
            result.low[held_out[k]] = estimates.sales_low[k];
            result.high[held_out[k]] = estimates.sales_high[k];
        }
        const Parameters plain = problem.shrinkage.applied_to(part.null);
        const double smearing =
            smearing_of(fit.outlets, specification, fit.options, leave_one_out(problem, *problem.solver, plain), plain)
                .overall;
        null.add(problem.response, batch, Predictor(part.fit, plain, smearing, step, {.uncertainty = false}).at(batch),
                 held_out);
        covariates.add_regression(problem, problem.columns, problem.ridge,
                                  design_matrix(fit.outlets, specification, outlets), held_out);
        average.add_regression(problem, arma::ones(problem.size()), {}, arma::ones(held_out.size()), held_out);
    }

    result.forecast = model.volume;
    result.model = model.score(volumes);
    result.without_interaction = null.score(volumes);
    result.covariates_alone = covariates.score(volumes);
    result.mean = average.score(volumes);
    result.coverage =
        real(where(n, [&](Index k) { return volumes[k] >= result.low[k] && volumes[k] <= result.high[k]; }).size()) /
        real(n);
    return result;
}

}  // namespace gpm
