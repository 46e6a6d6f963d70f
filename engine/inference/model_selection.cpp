#include "inference/model_selection.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/tuning.h"
#include "inference/leave_one_out.h"
#include "inference/screening.h"
#include "inference/variance_components.h"
#include "model/terms.h"

namespace gpm {
namespace {

/// 0 for the exact solver. Throws Error if that is asked for and cannot fit in memory.
Index neighbour_count(const Options& options, Index volumes) {
    switch (options.approximation) {
        case Approximation::automatic:
            if (volumes <= tuning::thresholds.exact) return 0;
            break;
        case Approximation::exact:
            if (volumes <= exact_limit) return 0;
            throw Error("An exact fit of " + std::to_string(volumes) +
                        " outlets would not fit in memory; the limit is 15,000. Set the approximation to automatic or "
                        "to blocks.");
        case Approximation::neighbours:
            break;
    }
    return options.neighbours.value_or(tuning::effort(volumes).neighbours);
}

/// With the rasters as given.
Specification specify(const Outlets& outlets, const Indices& observed, Response response,
                      const std::vector<Decay>& clustering, const Options& options, Notes& notes) {
    const std::vector<Form> forms(outlets.covariates.size());
    const Index neighbours = neighbour_count(options, observed.size());
    return {observed, response, forms, choose_terms(outlets, observed, forms, clustering, options, notes), neighbours};
}

Problem searchable_problem(const Outlets& outlets, const Specification& specification, const Options& options,
                           const Bounds& bounds, const Progress& progress) {
    Problem problem(outlets, specification, options, bounds, progress);
    check_estimable(problem, options.intercept);
    const Index fewer = tuning::effort(problem.size()).surrogate_neighbours;
    if (fewer > 0 && (specification.neighbours == 0 || fewer < specification.neighbours))
        problem.surrogate = block_solver(places_of(problem.outlets), problem.noise, fewer, progress);
    return problem;
}

double surrogate_maximum(Problem problem, const DecayGrid& grid, Response response) {
    problem.response = response;
    return multistart(problem, grid, false).alternative[0].value;
}

/// Whether the logarithmic scale fits better. Its outliers are left out: one typing error would decide.
bool logarithm_wins(const Outlets& outlets, const Search& logarithmic, const Indices& outliers, const Options& options,
                    const Progress& progress) {
    // Real sales are nearly always skewed, which a few of them cannot show.
    const double lead = uses_priors(options) ? ratio_to_choose(logarithmic.problem) : 0;
    const auto on_all_outlets = [&] {
        return logarithmic.maxima.alternative[0].value + lead >
               surrogate_maximum(logarithmic.problem, logarithmic.grid, Response(Scale::linear));
    };
    if (outliers.empty()) return on_all_outlets();
    const Indices& observed = logarithmic.specification.observed;
    const Indices rest =
        where(observed.size(), [&](Index k) { return !std::binary_search(outliers.begin(), outliers.end(), k); });
    Notes discarded;
    Specification inliers = specify(outlets, pick(observed, rest), Response(Scale::logarithmic),
                                    clustering_of(logarithmic.specification.terms), options, discarded);
    inliers.neighbours = tuning::effort(rest.size()).surrogate_neighbours;
    std::optional<Problem> problem;
    try {
        problem = searchable_problem(outlets, inliers, options, logarithmic.problem.bounds, progress);
    } catch (const Error&) {
        return on_all_outlets();  // Too few would be left.
    }
    const DecayGrid grid = logarithmic.grid.rows(rest);
    return surrogate_maximum(*problem, grid, Response(Scale::logarithmic)) + lead >
           surrogate_maximum(*problem, grid, Response(Scale::linear));
}

Search select_scale(const Outlets& outlets, const Indices& usable, const std::vector<Decay>& clustering,
                    const Options& options, const Bounds& bounds, Notes& notes, const Progress& progress) {
    const Response logarithm(Scale::logarithmic);
    const Indices positive = among(usable, [&](Index i) { return logarithm.accepts(outlets.volumes[i]); });
    const Indices others = among(usable, [&](Index i) { return !logarithm.accepts(outlets.volumes[i]); });
    const bool mostly_positive = 20 * others.size() < usable.size();
    const bool is_required = options.scale == Scale::logarithmic;
    if (is_required && !options.intercept) throw Error("The logarithmic scale needs an intercept.");
    if (is_required && !mostly_positive) {
        throw Error("The logarithmic scale needs positive sales, but " + std::to_string(others.size()) + " of " +
                    std::to_string(usable.size()) +
                    " are 0 or less. Use the linear scale, or empty those that mean \"unknown\".");
    }

    if (options.scale != Scale::linear && options.intercept && mostly_positive) {
        Notes of_terms;
        Search search(outlets, specify(outlets, positive, logarithm, clustering, options, of_terms), options, bounds,
                      progress);
        progress.report(0.5);
        const arma::vec z =
            leave_one_out(search.problem, *search.problem.surrogate, search.maxima.alternative[0].parameters).z;
        const Indices outliers = where(z.size(), [&](Index k) { return std::abs(z[k]) > 5; });
        if (!outliers.empty()) notes.push_back(note_about(Notice::outliers, outlets, pick(positive, outliers)));
        if (is_required || logarithm_wins(outlets, search, outliers, options, progress)) {
            if (!others.empty()) notes.push_back(note_about(Notice::nonpositive_unknown, outlets, others));
            append(notes, of_terms);
            return search;
        }
    }
    if (!others.empty() && options.scale == Scale::automatic)
        notes.push_back(note_about(Notice::nonpositive_kept, outlets, others));
    return {outlets, specify(outlets, usable, Response(Scale::linear), clustering, options, notes), options, bounds,
            progress};
}

std::vector<Form> other_forms(const Covariate& covariate) {
    std::vector<Smoothed> readings = covariate.smoothed;
    readings.push_back({0, covariate.values});
    std::vector<Form> forms;
    for (const Smoothed& reading : readings) {
        if (reading.bandwidth > 0) forms.push_back({reading.bandwidth, false, 0});
        const double typical = median(reading.values);
        const double offset = 0.01 * (typical > 0 ? typical : 0.1 * range_of(reading.values).high);
        if (covariate.never_negative && offset > 0) forms.push_back({reading.bandwidth, true, offset});
    }
    return forms;
}

struct Variant {
    Specification specification;
    Optimum optimum;
};

/// The best other form of one term's raster. All are tried with the covariance held, and the likeliest are optimised.
Variant best_other_form(const Outlets& outlets, const Search& search, const Variant& from, Index term) {
    const Index covariate = from.specification.terms[term].source;
    const std::vector<Form> forms = other_forms(outlets.covariates[covariate]);
    const std::vector held{from.optimum.parameters.field};
    std::vector<Variant> variants(forms.size(), {from.specification, {}});
    const auto problem_of = [&](const Specification& specification) {
        Problem problem = search.problem;
        problem.columns = design_matrix(outlets, specification, specification.observed);
        return problem;
    };
    Values values(forms.size(), -infinity);
    parallel_few(forms.size(), tuning::effort(search.problem.size()).factors_at_once, search.problem.progress,
                 [&](Index k) {
                     Specification& specification = variants[k].specification;
                     specification.forms[covariate] = forms[k];
                     const Interval seen = formed_range(outlets, specification.forms, covariate);
                     specification.terms[term].seen = seen;
                     const Problem problem = problem_of(specification);
                     if (!(seen.high - seen.low > 1e-6 * std::abs(seen.high)) || !problem.columns.is_finite()) return;
                     const GridLikelihood likelihood = grid_likelihoods(problem, held, search.grid, problem.volumes)[0];
                     values[k] = likelihood.values.max();
                     variants[k].optimum.parameters = likelihood.best(held, search.grid);
                 });
    Indices likeliest = among(descending(values), [&](Index k) { return std::isfinite(values[k]); });
    likeliest.resize(std::min(likeliest.size(), tuning::effort(search.problem.size()).forms));
    parallel_for(likeliest.size(), [&](Index k) {
        Variant& variant = variants[likeliest[k]];
        variant.optimum =
            maximise_roughly(problem_of(variant.specification), variant.optimum.parameters, {.step = 0.04});
    });
    Variant best;
    for (const Variant& variant : variants) {
        if (variant.optimum.value > best.optimum.value) best = variant;
    }
    return best;
}

Search select_forms(const Outlets& outlets, Search search, const Progress& progress) {
    const std::vector<Term>& terms = search.specification.terms;
    Variant best{search.specification, search.maxima.alternative[0]};
    for (Index term = 0; term < terms.size(); ++term) {
        if (terms[term].kind != Term::Kind::covariate) continue;
        Variant variant = best_other_form(outlets, search, best, term);
        progress.report(real(term + 1) / real(terms.size()));
        if (variant.optimum.value >= best.optimum.value + ratio_to_choose(search.problem)) best = std::move(variant);
    }
    if (best.optimum.value == search.maxima.alternative[0].value) return search;
    search.specification = best.specification;
    search.problem.columns = design_matrix(outlets, best.specification, best.specification.observed);
    search.maxima = multistart(search.problem, search.grid, true);
    auto& found = search.maxima.alternative;
    if (best.optimum.value > found[0].value) found.insert(found.begin(), best.optimum);
    return search;
}

/// For the last of the `richer` terms: the log Bayes factor, or without priors, the log-likelihood ratio. All else is
/// held at `best`. Unknown if the term cannot be estimated, or would lower the potential.
double evidence_of_clustering(const Outlets& outlets, const Problem& without, const Specification& richer,
                              const Parameters& best) {
    Problem with = without;
    with.columns = design_matrix(outlets, richer, richer.observed);
    with.ridge.resize(richer.terms.size());
    const arma::vec column = with.columns.tail_cols(1);
    const bool is_new =
        column.is_finite() && arma::norm(LeastSquares(without.columns, without.ridge).residuals(column)) > 1e-3;
    if (!is_new || richer.terms.size() > max_terms || with.size() <= with.fixed_count() + 1 + with.bounds.free().size())
        return unknown;
    if (!with.bounds.field_prior().is_flat()) {
        const Shrinkage shrinkage = with.shrinkage_at(outlets, richer, *with.surrogate, best);
        return shrinkage.applied_to(best).coefficients.back() > 0 ? shrinkage.evidence_of_last() : unknown;
    }
    const auto held = [&](const Problem& problem) {
        return profile(problem, problem.gls(*problem.surrogate, best.field), best.decay,
                       problem.surrogate_index({best.decay}), {best.strength, best.strength});
    };
    const Optimum found = held(with);
    return found.parameters.coefficients.back() > 0 ? found.value - held(without).value : unknown;
}

}  // namespace

double ratio_to_choose(const Problem& problem) {
    if (problem.bounds.field_prior().is_flat()) return required_ratio;
    const Index parameters = problem.fixed_count() + 1 + problem.bounds.free().size();
    return required_ratio + small_sample_correction(real(problem.size()), real(parameters));
}

Search::Search(const Outlets& outlets, Specification chosen, const Options& options, const Bounds& bounds,
               const Progress& progress)
    : specification(std::move(chosen)),
      problem(searchable_problem(outlets, specification, options, bounds, progress)),
      grid(problem),
      maxima(multistart(problem, grid, true)) {}

Search with_variances(const Outlets& outlets, Search search, const Options& options) {
    if (!has_variance_components(outlets, search.specification, options)) return search;
    const Problem& problem = search.problem;
    return {outlets,
            with_variance_components(outlets, search.specification, problem, search.maxima.alternative[0].parameters),
            options, problem.bounds, problem.progress};
}

Search select_model(const Outlets& outlets, const Indices& usable, const std::vector<Decay>& clustering,
                    const Options& options, const Bounds& bounds, Notes& notes, const Progress& progress) {
    Search search = with_variances(
        outlets, select_scale(outlets, usable, clustering, options, bounds, notes, progress.part(0, 0.6)), options);
    progress.report(0.7);
    if (!options.learn_forms) return search;
    return select_forms(outlets, std::move(search), progress.part(0.7, 1));
}

std::optional<Search> with_clustering(const Outlets& outlets, const Search& search, double spacing,
                                      const Bounds& bounds, const Parameters& best, const Options& options) {
    const Problem without = search.problem.with(bounds);
    std::optional<Specification> chosen;
    double needed = uses_priors(options) ? -std::log(3) : required_ratio;
    for (const double range : {wide_clustering, near_clustering}) {
        Specification richer = search.specification;
        richer.terms.push_back(clustering_term(outlets, {range * spacing}, false));
        const double evidence = evidence_of_clustering(outlets, without, richer, best);
        if (!(evidence >= needed)) continue;
        chosen = std::move(richer);
        needed = evidence + ratio_to_choose(without);
    }
    if (!chosen) return {};
    return Search(outlets, *chosen, options, bounds, without.progress);
}

}  // namespace gpm
