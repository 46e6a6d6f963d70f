// K-fold cross-validation, of the model and of three simpler forecasts.
#include "gpm/validation.h"

#include <map>

#include "base/random.h"
#include "base/statistics.h"
#include "inference/variance_components.h"
#include "linalg/blas.h"
#include "model/terms.h"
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

/// One method's forecasts, in the volumes' unit and on the model's scale.
struct Tally {
    Values volume;
    Values scaled;

    explicit Tally(Index count) : volume(count), scaled(count) {}

    Score score(const arma::vec& volumes, Response response) const {
        return {std::sqrt(arma::mean(arma::square(volumes - arma::vec(volume)))),
                r_squared(to_values(response.to_scale(volumes)), scaled)};
    }

    void add(const Batch& batch, const Map& map, const Indices& held_out) {
        for (Index k = 0; k < batch.site.size(); ++k) {
            volume[held_out[batch.site[k]]] = map.estimates.conditional[batch.site[k]];
            scaled[held_out[batch.site[k]]] = map.conditional[k];
        }
    }

    /// Least squares on `known_columns`, with its own smearing factor.
    void add_regression(const Problem& problem, const arma::mat& known_columns, const arma::vec& ridge,
                        const arma::mat& columns, const Indices& held_out) {
        const Response& response = problem.response;
        const arma::vec coefficients =
            LeastSquares(known_columns, ridge).coefficients(response.to_scale(problem.volumes));
        arma::vec fitted = known_columns * coefficients;
        response.to_volumes(fitted);
        const double smearing = response.smearing(problem.volumes, fitted);
        const arma::vec forecast = columns * coefficients;
        for (Index k = 0; k < held_out.size(); ++k) {
            scaled[held_out[k]] = forecast[k];
            volume[held_out[k]] = smearing * response.to_volume(forecast[k]);
        }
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

/// The fit's specification for fewer of its volumes, which give the variance components afresh.
Search search_without(Index fold, const Fit& fit, const Indices& kept, const Bounds& bounds, const Progress& progress) {
    Specification specification = specification_of(fit);
    specification.observed = pick(fit.observed, kept);
    specification.noise = {};
    const Options options = fold_options(fit.options);
    Notes unheard;
    specification.terms =
        choose_terms(fit.outlets, specification.observed, fit.forms, clustering_of(fit.terms), fit.options, unheard);
    try {
        return with_variances(fit.outlets, {fit.outlets, specification, options, bounds, progress}, options);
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
    const Data data{fit.outlets, fit.spacing,
                    fit.changes ? std::optional(PanelEstimate{*fit.changes, fit.interacts()}) : std::nullopt};
    // Clustering stands in one period's model only beside a strength that was held or dropped.
    const bool dropped = !fit.interacts() && !clustering_of(fit.terms).empty();
    const Bounds bounds = dropped ? data.bounds(fit.options).without_interaction() : data.bounds(fit.options);
    Tally model(n);
    Tally null(n);
    Tally covariates(n);
    Tally average(n);
    for (Index fold = 0; fold < folds; ++fold) {
        const Progress step = progress.part(real(fold) / real(folds), real(fold + 1) / real(folds));
        const Indices held_out = where(n, [&](Index k) { return result.folds[k] == fold; });
        const Indices outlets = pick(fit.observed, held_out);
        const Indices kept = where(n, [&](Index k) { return result.folds[k] != fold; });
        const Search search = search_without(fold, fit, kept, bounds, step);
        const Options quick = fold_options(fit.options);
        const Solution part = complete(data, search, maximum_likelihood(search, quick, !fit.changes), quick, {}, step);
        const Problem& problem = search.problem;

        // The models are scored by their estimates alone, as their maps are drawn.
        const Batch batch(part.fit, outlets);
        const Predictor predictor(part.fit, step);
        const Map map = predictor.at(batch);
        model.add(batch, map, held_out);
        const Estimates estimates = DrawPredictor(predictor, step).with_uncertainty(batch, map);
        for (Index k = 0; k < held_out.size(); ++k) {
            result.low[held_out[k]] = estimates.sales_low[k];
            result.high[held_out[k]] = estimates.sales_high[k];
        }
        const double smearing = smearing_of(fit.outlets, search.specification,
                                            leave_one_out(problem, *problem.solver, part.null), part.null)
                                    .overall;
        null.add(batch, Predictor(part.fit, part.null, smearing, step, {.uncertainty = false}).at(batch), held_out);
        covariates.add_regression(problem, problem.columns, problem.ridge,
                                  design_matrix(fit.outlets, search.specification, outlets), held_out);
        average.add_regression(problem, arma::ones(problem.size()), {}, arma::ones(held_out.size()), held_out);
    }

    const Values volumes = pick(fit.outlets.volumes, fit.observed);
    const Response response(fit.logarithmic);
    result.forecast = model.volume;
    result.model = model.score(volumes, response);
    result.without_interaction = null.score(volumes, response);
    result.covariates_alone = covariates.score(volumes, response);
    result.mean = average.score(volumes, response);
    result.coverage =
        real(where(n, [&](Index k) { return volumes[k] >= result.low[k] && volumes[k] <= result.high[k]; }).size()) /
        real(n);
    return result;
}

}  // namespace gpm
