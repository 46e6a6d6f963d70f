#include "fitting/conclusion.h"

#include "core/parallel.h"
#include "core/statistics.h"
#include "estimation/axes.h"
#include "estimation/em.h"
#include "uncertainty/draws.h"

namespace gpm {
namespace {

/// Whether the data, and not the user, decide if there is any interaction.
bool needs_evidence(const Options& options, const Bounds& bounds) {
    return is_free(bounds.strength) && !options.interaction_range;
}

void note_bounds(Fit& fit, const Bounds& bounds, Axis axis, Notice low, Notice high) {
    const int side = bound_reached(bounds, axis, fit.estimate);
    if (side != 0) fit.notes.push_back({side < 0 ? low : high, value_on(fit.estimate, axis)});
}

void add_notes(Fit& fit) {
    const Bounds bounds = make_bounds(fit.options, fit.outlets, fit.spacing);
    if (fit.observed.size() < 30) fit.notes.push_back({Notice::few_volumes, real(fit.observed.size())});
    if (!fit.interacts() && bounds.interacts()) fit.notes.push_back({Notice::no_interaction_found});
    if (fit.interacts() && !fit.changes) {
        note_bounds(fit, bounds, Axis::interaction_range, Notice::interaction_range_low,
                    Notice::interaction_range_high);
    }
    note_bounds(fit, bounds, Axis::correlation_range, Notice::correlation_range_low, Notice::correlation_range_high);
    const auto is_raster = [](const Term& term) { return term.kind == Term::Kind::covariate; };
    if (std::none_of(fit.terms.begin(), fit.terms.end(), is_raster)) fit.notes.push_back({Notice::no_covariates});
}

/// Starts where the direct climbs did, and is judged by where they ended.
Optimum by_em(Fit& fit, const Problem& problem, const Parameters& start, const Optimum& direct) {
    if (problem.size() > em_limit || fit.neighbours > 0) {
        fit.notes.push_back({Notice::em_too_large, real(em_limit)});
        return direct;
    }
    Optimum found =
        expectation_maximisation(problem, moved(problem.bounds, {}, {}, start), fit.outlets.size() - problem.size(),
                                 fit.options.max_iterations, direct.value)
            .optimum;
    if (found.value < direct.value - 0.05) fit.notes.push_back({Notice::not_converged, direct.value - found.value});
    return found;
}

/// The intervals of what openings and closures have measured are those of their own resamples.
void summarise_changes(Fit& fit) {
    std::vector<Parameters> sample;
    for (const Parameters& draw : fit.changes->draws) {
        sample.push_back(fit.estimate);
        sample.back().decay = draw.decay;
        sample.back().strength = draw.strength;
    }
    const Summary measured = summarise(fit, sample);
    for (Index k = 0; k < measured.rows.size(); ++k) {
        if (!(measured.rows[k].sd > 0)) continue;
        fit.summary.rows[k] = measured.rows[k];
        if (!fit.summary.covariance.empty()) fit.summary.covariance[k] = measured.covariance[k];
    }
}

/// `free` is the problem before any interaction was dropped, and `fitted` the one that the estimate solves.
void draw(Fit& fit, const Problem& free, const Problem& fitted, const Progress& progress) {
    const Uncertainty method = fit.options.uncertainty;
    Draws draws;
    if (method == Uncertainty::total && fit.changes) {
        draws = posterior_draws(free.with(make_bounds(fit.options, fit.outlets, fit.spacing)), fit.estimate,
                                fit.changes->draws, fit.options, progress);
    } else if (method == Uncertainty::total) {
        draws = posterior_draws(free, fit.estimate, fit.options, progress);
    } else if (method == Uncertainty::bootstrap) {
        Problem refitted = fitted;
        if (fit.options.approximation == Approximation::exact) refitted.rough = refitted.algebra;
        draws = bootstrap_draws(refitted, fit.estimate, fit.options, progress);
    }
    fit.summary = summarise(fit, draws.sample);
    if (method == Uncertainty::asymptotic) draws = asymptotic_draws(fitted, fit, fit.summary);
    if (fit.changes && method != Uncertainty::total) summarise_changes(fit);
    fit.draws = std::move(draws.for_maps);
    fit.notes.insert(fit.notes.end(), draws.notes.begin(), draws.notes.end());
}

}  // namespace

Bounds fit_bounds(const Fit& fit) {
    const Bounds bounds = make_bounds(fit.options, fit.outlets, fit.spacing);
    if (!fit.changes) return bounds;
    const Changes& changes = *fit.changes;
    const bool shown = changes.interval.high < 0 || changes.interval.low > 0;
    if (!shown && needs_evidence(fit.options, bounds)) return bounds.without_interaction();
    return bounds.holding_interaction({.decay = changes.decay, .strength = changes.strength});
}

void score_left_out(Fit& fit, const Problem& problem) {
    const LeaveOneOut left_out = leave_one_out(problem, *problem.algebra, fit.estimate);
    if (fit.logarithmic) {
        fit.lift = arma::accu(problem.volumes) / arma::accu(left_out.unlifted(fit.estimate));
        fit.loo_r2 = r_squared(to_values(arma::log(problem.volumes)), to_values(left_out.mean + left_out.log_factor));
    } else {
        fit.loo_r2 = r_squared(to_values(problem.volumes), to_values(left_out.mean % arma::exp(left_out.log_factor)));
    }
}

Parameters conclude(Fit& fit, const Explored& explored, const Progress& progress) {
    const Problem& free = explored.problem;
    const Problem without = free.with(free.bounds.without_interaction());
    Optimum plain;
    Optimum best;
    parallel_for(free.bounds.interacts() ? 2 : 1, [&](Index k) {
        if (k == 0) plain = polish(without, explored.peaks.plain);
        if (k == 1) best = polish(free, explored.peaks.with_interaction);
    });
    progress.report(0.3);

    if (free.bounds.interacts() && !fit.changes) {
        fit.interaction_gain =
            is_free(free.bounds.strength) ? std::max(best.value - plain.value, 0.0) : best.value - plain.value;
        if (fit.options.diagnose) {
            fit.interaction_p =
                interaction_p_value(free, explored.ladder, plain.parameters, fit.interaction_gain, fit.options.seed);
        }
    }
    const bool keep = free.bounds.interacts() && best.parameters.strength != 0 &&
                      (!needs_evidence(fit.options, free.bounds) || fit.interaction_gain >= required_gain);
    const Problem& fitted = keep ? free : without;
    if (!keep) best = plain;
    if (fit.options.optimizer == Optimizer::em) {
        best = by_em(fit, fitted, explored.peaks.start, best);
    } else if (!best.converged) {
        fit.notes.push_back({Notice::not_converged});
    }
    fit.estimate = best.parameters;
    fit.log_likelihood = best.value;
    score_left_out(fit, fitted);
    add_notes(fit);
    progress.report(0.4);
    draw(fit, free, fitted, progress.part(0.4, 1));
    return plain.parameters;
}

}  // namespace gpm
