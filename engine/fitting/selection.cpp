#include "fitting/selection.h"

#include "core/parallel.h"
#include "core/statistics.h"
#include "fitting/screening.h"
#include "model/terms.h"

namespace gpm {
namespace {

/// 0 if the outlets are so few that the exact algebra is as fast.
Index rough_neighbours(Index volumes) {
    if (volumes <= 300) return 0;
    return volumes <= automatic_exact_limit ? 12 : 8;
}

arma::mat observed_columns(const Fit& fit, const std::vector<Term>& terms, const std::vector<Form>& forms) {
    return term_columns(terms, forms, as_sites(fit.outlets, forms).rows(fit.observed));
}

Problem problem_for(const Fit& fit, const Bounds& bounds, Index neighbours, const Progress& progress) {
    Problem problem = make_problem(fit.outlets, fit.observed, fit.options, bounds, neighbours, progress);
    problem.columns = observed_columns(fit, fit.terms, fit.forms);
    problem.logarithmic = fit.logarithmic;
    check_estimable(problem, fit.options.intercept);
    const Index rough = rough_neighbours(problem.size());
    if (rough > 0 && (neighbours == 0 || rough < neighbours))
        problem.rough = block_algebra(problem.places, rough, progress);
    return problem;
}

/// Makes these the fit's observed outlets, and chooses its terms for them.
Notes observe(Fit& fit, const Indices& observed, bool logarithmic) {
    Notes notes;
    fit.observed = observed;
    fit.logarithmic = logarithmic;
    fit.neighbours = neighbour_count(fit.options, observed.size());
    fit.terms = choose_terms(fit.outlets, observed, fit.forms, fit.options.intercept, notes);
    return notes;
}

/// The best log-likelihood by the rough algebra alone.
double rough_best(const Problem& problem, const Ladder& ladder) {
    return explore(problem, ladder, false).with_interaction[0].value;
}

/// Whether the logarithmic scale fits better. Outlets that are wild on it have no vote: one typing error would decide.
bool logarithm_wins(Fit fit, const Explored& logarithmic, const Indices& wild, const Progress& progress) {
    const Optimum& peak = logarithmic.peaks.with_interaction[0];
    Problem problem = logarithmic.problem;
    if (wild.empty()) {
        problem.logarithmic = false;
        return peak.value > rough_best(problem, logarithmic.ladder);
    }
    const Indices tame =
        where(fit.observed.size(), [&](Index k) { return !std::binary_search(wild.begin(), wild.end(), k); });
    observe(fit, pick(fit.observed, tame), true);
    try {
        problem = problem_for(fit, problem.bounds, rough_neighbours(tame.size()), progress);
    } catch (const Error&) {
        // Too few would be left to vote, so all do.
        problem.logarithmic = false;
        return peak.value > rough_best(problem, logarithmic.ladder);
    }
    const Ladder ladder{logarithmic.ladder.decays,
                        logarithmic.ladder.crowding.rows(arma::conv_to<arma::uvec>::from(tame))};
    const double value = rough_best(problem, ladder);
    problem.logarithmic = false;
    return value > rough_best(problem, ladder);
}

std::vector<Form> other_forms(const Fit& fit, Index covariate) {
    const Covariate& source = fit.outlets.covariates[covariate];
    std::vector<Smoothed> readings = source.smoothed;
    readings.push_back({0, source.values});
    std::vector<Form> forms;
    for (const Smoothed& reading : readings) {
        if (reading.bandwidth > 0) forms.push_back({reading.bandwidth, false, 0});
        const double typical = median(reading.values);
        const double offset = 0.01 * (typical > 0 ? typical : 0.1 * range_of(reading.values).high);
        if (source.never_negative && offset > 0) forms.push_back({reading.bandwidth, true, offset});
    }
    return forms;
}

struct Variant {
    std::vector<Form> forms;
    std::vector<Term> terms;
    Optimum optimum;
};

/// The best other form of one term's raster. All are scanned with the field held, and the likeliest are climbed.
Variant best_other_form(const Fit& fit, const Explored& explored, const Parameters& from, Index term) {
    const Index covariate = fit.terms[term].source;
    const std::vector<Form> forms = other_forms(fit, covariate);
    std::vector<Variant> variants(forms.size(), {fit.forms, fit.terms, {}});
    const auto problem_with = [&](const Variant& variant) {
        Problem problem = explored.problem;
        problem.columns = observed_columns(fit, variant.terms, variant.forms);
        return problem;
    };
    Values scanned(forms.size(), -infinity);
    parallel_few(forms.size(), explored.problem.fields_at_once(), explored.problem.progress, [&](Index k) {
        Variant& variant = variants[k];
        variant.forms[covariate] = forms[k];
        const Interval seen = variant.terms[term].seen = formed_range(fit.outlets, variant.forms, covariate);
        const Problem problem = problem_with(variant);
        if (!(seen.high - seen.low > 1e-6 * std::abs(seen.high)) || !problem.columns.is_finite()) return;
        const arma::mat values = scan(problem, {from.field}, explored.ladder, problem.volumes)[0].values;
        scanned[k] = values.max();
        variant.optimum.parameters = {.field = from.field, .decay = explored.ladder.decays[values.index_max()]};
    });
    Indices likeliest = among(descending(scanned), [&](Index k) { return std::isfinite(scanned[k]); });
    likeliest.resize(std::min<Index>(likeliest.size(), fit.observed.size() <= 10'000 ? 4 : 1));
    parallel_for(likeliest.size(), [&](Index k) {
        Variant& variant = variants[likeliest[k]];
        const Problem problem = problem_with(variant);
        variant.optimum = rough_climb(problem, variant.optimum.parameters, {.step = 0.04});
    });
    Variant best;
    for (const Variant& variant : variants) {
        if (variant.optimum.value > best.optimum.value) best = variant;
    }
    return best;
}

}  // namespace

Explored explore_fit(const Fit& fit, const Bounds& bounds, const Progress& progress) {
    Explored explored{problem_for(fit, bounds, fit.neighbours, progress), {}, {}};
    explored.ladder = make_ladder(explored.problem);
    explored.peaks = explore(explored.problem, explored.ladder, true);
    return explored;
}

Explored choose_scale(Fit& fit, const Bounds& bounds, const Progress& progress) {
    const Scale scale = fit.options.scale;
    const Indices all = fit.observed;
    const Indices positive = among(all, [&](Index i) { return fit.outlets.volumes[i] > 0; });
    const Indices others = among(all, [&](Index i) { return fit.outlets.volumes[i] <= 0; });
    const bool mostly_positive = 20 * others.size() < all.size();
    if (scale == Scale::logarithmic && !fit.options.intercept) throw Error("The logarithmic scale needs an intercept.");
    if (scale == Scale::logarithmic && !mostly_positive) {
        throw Error("The logarithmic scale needs positive volumes, but " + std::to_string(others.size()) + " of " +
                    std::to_string(all.size()) +
                    " are 0 or less. Use the linear scale, or empty those that mean \"unknown\".");
    }
    const auto add = [&](const Notes& notes) { fit.notes.insert(fit.notes.end(), notes.begin(), notes.end()); };

    if (scale != Scale::linear && fit.options.intercept && mostly_positive) {
        const Notes notes = observe(fit, positive, true);
        Explored explored = explore_fit(fit, bounds, progress);
        progress.report(0.5);
        const arma::vec z =
            leave_one_out(explored.problem, *explored.problem.rough, explored.peaks.with_interaction[0].parameters).z();
        const Indices wild = where(z.size(), [&](Index k) { return std::abs(z[k]) > 5; });
        if (!wild.empty()) fit.notes.push_back(note_about(Notice::outliers, fit.outlets, pick(positive, wild)));
        if (scale == Scale::logarithmic || logarithm_wins(fit, explored, wild, progress)) {
            if (!others.empty()) fit.notes.push_back(note_about(Notice::nonpositive_unknown, fit.outlets, others));
            for (const Index i : others) fit.outlets.volumes[i] = unknown;
            add(notes);
            return explored;
        }
    }
    if (!others.empty() && scale == Scale::automatic)
        fit.notes.push_back({Notice::nonpositive_kept, real(others.size())});
    add(observe(fit, all, false));
    return explore_fit(fit, bounds, progress);
}

void choose_forms(Fit& fit, Explored& explored, const Progress& progress) {
    Optimum current = explored.peaks.with_interaction[0];
    bool changed = false;
    for (Index term = 0; term < fit.terms.size(); ++term) {
        if (fit.terms[term].kind != Term::Kind::covariate) continue;
        Variant variant = best_other_form(fit, explored, current.parameters, term);
        progress.report(real(term + 1) / real(fit.terms.size()));
        if (variant.optimum.value < current.value + required_gain) continue;
        fit.forms = std::move(variant.forms);
        fit.terms = std::move(variant.terms);
        current = variant.optimum;
        changed = true;
    }
    if (!changed) return;
    explored.problem.columns = observed_columns(fit, fit.terms, fit.forms);
    explored.peaks = explore(explored.problem, explored.ladder, true);
    auto& found = explored.peaks.with_interaction;
    if (current.value > found[0].value) found.insert(found.begin(), current);
}

}  // namespace gpm
