#include "gpm/validation.h"

#include <map>

#include "algebra/blas.h"
#include "core/geometry.h"
#include "core/random.h"
#include "core/statistics.h"
#include "fitting/conclusion.h"
#include "gpm/surface.h"
#include "model/terms.h"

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

    Score score(const Values& volumes, bool logarithmic) const {
        const arma::vec observed = volumes;
        return {std::sqrt(arma::mean(arma::square(observed - arma::vec(volume)))),
                logarithmic ? r_squared(to_values(arma::log(observed)), scaled) : r_squared(volumes, volume)};
    }

    void add(const Estimates& estimates, const Indices& held_out) {
        for (Index k = 0; k < held_out.size(); ++k) {
            volume[held_out[k]] = estimates.conditional[k];
            scaled[held_out[k]] = std::log(estimates.sales_median[k]);
        }
    }

    /// Ordinary least squares on `known_columns`, with its own lift on the logarithmic scale.
    void add_regression(const Problem& problem, const arma::mat& known_columns, const arma::mat& columns,
                        const Indices& held_out) {
        const arma::vec u = problem.logarithmic ? arma::vec(arma::log(problem.volumes)) : problem.volumes;
        arma::vec coefficients;
        arma::mat basis;
        arma::mat triangle;
        if (!known_columns.empty() && arma::qr_econ(basis, triangle, known_columns))
            coefficients = solve_upper(triangle, basis.t() * u);
        const arma::vec forecast = columns * coefficients;
        const double lift =
            problem.logarithmic ? arma::accu(problem.volumes) / arma::accu(arma::exp(known_columns * coefficients)) : 1;
        for (Index k = 0; k < held_out.size(); ++k) {
            scaled[held_out[k]] = forecast[k];
            volume[held_out[k]] = problem.logarithmic ? lift * std::exp(forecast[k]) : forecast[k];
        }
    }
};

Fit without_volumes(const Fit& fit, const Indices& kept) {
    Fit part = fit;
    part.observed = pick(fit.observed, kept);
    part.options.diagnose = false;
    part.options.optimizer = Optimizer::direct;
    // Refits within refits would take hours, and the sales interval hardly depends on the method.
    if (part.options.uncertainty == Uncertainty::bootstrap) part.options.uncertainty = Uncertainty::total;
    part.options.draws = std::min<Index>(part.options.draws, 200);
    part.terms = choose_terms(part.outlets, part.observed, part.forms, part.options.intercept, part.notes);
    return part;
}

}  // namespace

Validation cross_validate(const Fit& fit, const FoldOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    const Index n = fit.observed.size();
    Validation result{
        .folds = assign_folds(pick(fit.outlets.places, fit.observed), options), .low = Values(n), .high = Values(n)};
    const Index folds = *std::max_element(result.folds.begin(), result.folds.end()) + 1;
    std::vector<Tally> tallies(4, Tally(n));
    for (Index fold = 0; fold < folds; ++fold) {
        const Progress step = progress.part(real(fold) / real(folds), real(fold + 1) / real(folds));
        const Indices held_out = where(n, [&](Index k) { return result.folds[k] == fold; });
        const Indices outlets = pick(fit.observed, held_out);
        Fit part = without_volumes(fit, where(n, [&](Index k) { return result.folds[k] != fold; }));
        Explored explored;
        try {
            explored = explore_fit(part, fit_bounds(part), step);
        } catch (const Error& error) {
            throw Error("Without fold " + std::to_string(fold + 1) +
                        " the model cannot be fitted; use more folds or smaller blocks. " + error.what());
        }
        const Parameters plain = conclude(part, explored, step);

        const Estimates estimates = Surface(part, Surface::Detail::uncertainty, step).at_outlets(outlets);
        for (Index k = 0; k < held_out.size(); ++k) {
            result.low[held_out[k]] = estimates.sales_low[k];
            result.high[held_out[k]] = estimates.sales_high[k];
        }
        // The models are scored by their estimates alone, as their maps are drawn.
        part.draws.clear();
        tallies[0].add(Surface(part, Surface::Detail::uncertainty, step).at_outlets(outlets), held_out);
        part.estimate = plain;
        score_left_out(part, explored.problem);
        tallies[1].add(Surface(part, Surface::Detail::uncertainty, step).at_outlets(outlets), held_out);
        const Problem& problem = explored.problem;
        tallies[2].add_regression(problem, problem.columns,
                                  term_columns(part.terms, part.forms, as_sites(fit.outlets, fit.forms).rows(outlets)),
                                  held_out);
        tallies[3].add_regression(problem, arma::ones(problem.size()), arma::ones(held_out.size()), held_out);
    }

    const Values volumes = pick(fit.outlets.volumes, fit.observed);
    result.forecast = tallies[0].volume;
    result.model = tallies[0].score(volumes, fit.logarithmic);
    result.without_interaction = tallies[1].score(volumes, fit.logarithmic);
    result.covariates_alone = tallies[2].score(volumes, fit.logarithmic);
    result.mean = tallies[3].score(volumes, fit.logarithmic);
    result.coverage =
        real(where(n, [&](Index k) { return volumes[k] >= result.low[k] && volumes[k] <= result.high[k]; }).size()) /
        real(n);
    return result;
}

}  // namespace gpm
