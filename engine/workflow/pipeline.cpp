#include "workflow/pipeline.h"

#include "base/statistics.h"
#include "base/tuning.h"
#include "inference/closure_regression.h"
#include "inference/draws.h"
#include "inference/screening.h"
#include "inference/smearing.h"
#include "inference/trends.h"

namespace gpm {
namespace {

/// With fewer, the user is told that all is rough.
constexpr Index enough_volumes = 30;

/// One period's outlets, with what the earlier periods say of their interaction.
struct Data {
    Outlets outlets;
    double spacing = 0;
    std::optional<PanelEstimate> measured;

    /// The options' bounds, with the interaction held where it was measured.
    Bounds bounds(const Options& options) const {
        const Bounds asked(options, outlets, spacing);
        if (!measured) return asked;
        const Changes& changes = measured->changes;
        if (!measured->kept) return asked.without_interaction();
        return asked.holding_interaction({.decay = changes.decay, .strength = changes.strength});
    }
};

/// The intervals of what openings and closures have measured are those of their own resamples.
Summary with_measured_rows(Summary summary, const SummaryTable& table, const Changes& changes) {
    const Summary measured = table.from_sample(each(changes.draws, [&](const Parameters& draw) {
        const Parameters& rest = table.estimate();
        return Parameters{rest.coefficients, rest.variance, rest.field, draw.decay, draw.strength};
    }));
    for (Index k = 0; k < measured.rows.size(); ++k) {
        if (!(measured.rows[k].sd > 0)) continue;
        summary.rows[k] = measured.rows[k];
        if (!summary.covariance.empty()) summary.covariance[k] = measured.covariance[k];
    }
    return summary;
}

Problem for_posterior(Problem problem, const Options& options) {
    const Index neighbours = tuning::effort(problem.size()).posterior_neighbours;
    if (neighbours > 0 && options.approximation == Approximation::automatic)
        problem.solver = block_solver(places_of(problem.outlets), problem.noise, neighbours, problem.progress);
    return problem;
}

/// An interaction that was dropped stays free in the posterior. The published methods refit the chosen model.
Draws draw(const Data& data, const Specification& specification, const Problem& solved, const Parameters& estimate,
           const Options& options, const Progress& progress) {
    const bool is_reopened = options.uncertainty == Uncertainty::total && !data.measured;
    const SummaryTable table(specification.terms, has_attractiveness(data.outlets), estimate,
                             is_reopened ? data.bounds(options) : solved.bounds);
    Draws draws;
    switch (options.uncertainty) {
        case Uncertainty::total: {
            // The local effects' prior steadies the estimate. Intervals must allow for all that the data cannot rule
            // out.
            Options without_priors = options;
            without_priors.priors = false;
            const Problem sampled = for_posterior(solved.with({without_priors, data.outlets, data.spacing}), options);
            if (!data.measured) return posterior_draws(sampled, table, options, progress);
            return posterior_draws(sampled, table, data.measured->changes.draws, options, progress);
        }
        case Uncertainty::kriging:
            draws.summary = table.from_sample({});
            break;
        case Uncertainty::bootstrap: {
            Problem refitted = solved;
            if (options.approximation == Approximation::exact) refitted.surrogate = refitted.solver;
            draws = bootstrap_draws(refitted, table, options, progress);
            break;
        }
        case Uncertainty::asymptotic:
            draws = asymptotic_draws(solved, table, options);
            break;
    }
    if (data.measured) draws.summary = with_measured_rows(draws.summary, table, data.measured->changes);
    return draws;
}

Notes notes_on(const Data& data, const Specification& specification, const Parameters& estimate,
               const Options& options) {
    const Bounds bounds(options, data.outlets, data.spacing);
    Notes notes;
    const auto note_bound = [&](Parameter which, Notice low, Notice high) {
        const int side = bounds.reached(which, estimate);
        if (side != 0) notes.push_back({side < 0 ? low : high, value_of(estimate, which)});
    };
    const Index volumes = specification.observed.size();
    if (volumes < enough_volumes) notes.push_back({Notice::few_volumes, real(volumes)});
    if (estimate.strength == 0 && bounds.interacts()) notes.push_back({Notice::no_interaction_found});
    if (estimate.strength != 0 && !data.measured)
        note_bound(Parameter::interaction_range, Notice::interaction_range_low, Notice::interaction_range_high);
    // Without local effects, their range means nothing.
    if (bounds.reached(Parameter::noise_share, estimate) != 1)
        note_bound(Parameter::correlation_range, Notice::correlation_range_low, Notice::correlation_range_high);
    const auto is_raster = [](const Term& term) { return term.kind == Term::Kind::covariate; };
    if (std::none_of(specification.terms.begin(), specification.terms.end(), is_raster))
        notes.push_back({Notice::no_covariates});
    if (estimate.strength != 0 && data.measured && data.measured->on_longest_range)
        notes.push_back({Notice::interaction_range_high, estimate.decay.range});
    return notes;
}

/// The outlets as a fit keeps them: without the volumes that its scale left out, and if they are many, the smoothings
/// that it does not use. Those would swell its file, and among so many their choice cannot flatter a cross-validation.
Outlets as_used(Outlets outlets, const Indices& usable, const Specification& specification) {
    for (const Index i : usable) {
        if (!specification.response.accepts(outlets.volumes[i])) outlets.volumes[i] = unknown;
    }
    for (Index c = 0; c < specification.forms.size() && usable.size() > tuning::thresholds.large; ++c) {
        std::erase_if(outlets.covariates[c].smoothed,
                      [&](const Smoothed& reading) { return reading.bandwidth != specification.forms[c].bandwidth; });
    }
    return outlets;
}

/// From an estimate on.
Solution complete(Data data, const Search& search, const Estimate& direct, const Options& options, Notes notes,
                  const Progress& progress) {
    const Specification& specification = search.specification;
    Problem problem = direct.problem;
    const Optimum optimum = by_optimizer(search, direct, options, data.outlets.size() - problem.size(), notes);
    problem.shrinkage = problem.shrinkage_at(data.outlets, specification, *problem.solver, optimum.parameters);
    const Parameters parameters = problem.shrinkage.applied_to(optimum.parameters);
    const LeaveOneOut left_out = leave_one_out(problem, *problem.solver, parameters);
    const Smearing smearing = smearing_of(data.outlets, specification, options, left_out, parameters);
    const AttributesModel without_place(problem, specification.terms, parameters);
    const PlaceValue value = place_value(problem, left_out, without_place);
    progress.report(0.4);
    Draws draws = draw(data, specification, problem, parameters, options, progress.part(0.4, 1));
    append(notes, notes_on(data, specification, parameters, options));
    append(notes, draws.notes);
    Fit fit{.options = options,
            .outlets = std::move(data.outlets),
            .observed = specification.observed,
            .forms = specification.forms,
            .terms = specification.terms,
            .neighbours = specification.neighbours,
            .spacing = data.spacing,
            .estimate = parameters,
            .lift = smearing.overall,
            .log_likelihood = optimum.value - problem.bounds.field_prior().log_density(parameters.field),
            .interaction_gain = direct.log_likelihood_ratio,
            .interaction_p = data.measured ? data.measured->p_value : direct.p_value,
            .loo_r2 = r_squared(to_values(problem.response.to_scale(problem.volumes)), to_values(left_out.scaled)),
            .draws = std::move(draws.for_maps),
            .summary = std::move(draws.summary),
            .changes = data.measured ? std::optional(data.measured->changes) : std::nullopt,
            .notes = std::move(notes),
            .noise = smearing.noise,
            .place_r2 = value.r2,
            .place_lift = value.lift,
            .typical_error = value.typical_error,
            .centred = true};
    specification.response.record_in(fit);
    return {std::move(fit), left_out, direct.null, without_place};
}

std::optional<PanelEstimate> measure_interaction(const Panel& panel, const Bounds& bounds, const Options& options,
                                                 Notes& notes, const Progress& progress) {
    std::optional<PanelEstimate> measured = regress_panel(panel, bounds, options, progress);
    const Indices nonpositive = where(panel.rows.size(), [&](Index i) { return panel.rows.volumes[i] <= 0; });
    if (!measured) notes.push_back({Notice::no_changes});
    if (measured && !nonpositive.empty())
        notes.push_back(note_about(Notice::history_nonpositive, panel.rows, nonpositive));
    if (measured && !measured->outlier_rows.empty())
        notes.push_back(note_about(Notice::wild_rows, panel.rows, measured->outlier_rows));
    return measured;
}

}  // namespace

Solution solve_period(Outlets outlets, std::optional<PanelEstimate> measured, const Options& options, Notes notes,
                      const Progress& progress) {
    const Indices usable = screen(outlets, notes);
    const double apart = spacing(outlets.places);
    Data data{std::move(outlets), apart, std::move(measured)};
    const Bounds bounds = data.bounds(options);
    // Outlets gather where demand is high, so their number nearby is evidence of demand. In one period that cannot be
    // told from their competition, so it counts only where the strength comes from elsewhere.
    const Decay nearby{near_clustering * apart};
    std::vector<Decay> clustering;
    if (data.measured && options.learn_forms) clustering.push_back(nearby);
    if (!clustering.empty() && bounds.interacts()) {
        const Decay& rivals = data.measured->changes.decay;
        // Two terms that nearly coincide get huge coefficients of opposite signs.
        if (rivals.rival_weight < 1 || std::abs(std::log(rivals.range / nearby.range)) > 0.2)
            clustering.push_back(rivals);
    }
    Search search = select_model(data.outlets, usable, clustering, options, bounds, notes, progress.part(0, 0.45));
    Estimate estimate = maximum_likelihood(search, options, !data.measured);
    if (!data.measured && options.learn_forms && !is_free(estimate.problem.bounds.strengths())) {
        if (auto richer = with_clustering(data.outlets, search, apart, estimate.problem.bounds,
                                          estimate.optimum.parameters, options)) {
            search = std::move(*richer);
            const Estimate refitted = maximum_likelihood(search, options, false);
            estimate = {refitted.optimum, refitted.null, refitted.problem, estimate.log_likelihood_ratio,
                        estimate.p_value};
        }
    }
    data.outlets = as_used(std::move(data.outlets), usable, search.specification);
    return complete(std::move(data), search, estimate, options, std::move(notes), progress.part(0.45, 1));
}

Solution solve(const Outlets& outlets, const Options& options, const Progress& progress) {
    if (outlets.periods.empty()) return solve_period(outlets, {}, options, {}, progress);
    Notes notes;
    const Indices latest = latest_rows(outlets);
    Outlets today = outlets.rows(latest);
    const double apart = spacing(today.places);
    Panel panel = link_periods(outlets, apart, notes);
    append(notes, screen_periods(panel, outlets.size()));
    today.ages = pick(panel.rows.ages, latest);
    const Bounds bounds = Bounds::of_panel(options, outlets, apart);
    std::optional<PanelEstimate> measured;
    if (panel.by_period.size() == 1) {
        notes.push_back({Notice::single_period});
    } else if (bounds.interacts() && apart > 0) {
        measured = measure_interaction(panel, bounds, options, notes, progress);
    }
    if (measured && needs_evidence(options)) {
        Changes& changes = measured->changes;
        const Parameters used{.decay = changes.decay, .strength = measured->kept ? changes.strength : 0};
        LearnedDiversion learned = learn_diversion(panel, used, apart, options.seed, progress);
        changes.diversion = learned.rule;
        changes.diversion_draws = std::move(learned.draws);
    }
    Solution solution = solve_period(std::move(today), measured, options, std::move(notes), progress.part(0.1, 1));
    if (panel.by_period.size() > 1) {
        Trends trends = trends_against_market(panel, latest);
        solution.fit.trends = std::move(trends.yearly);
        solution.fit.previous = std::move(trends.previous);
    }
    if (measured) solution.panel = std::move(panel);
    return solution;
}

Problem problem_of(const Fit& fit, const Parameters& at, const Progress& progress) {
    const Specification specification = specification_of(fit);
    Problem problem(fit.outlets, specification, fit.options, {fit.options, fit.outlets, fit.spacing}, progress);
    problem.shrinkage = problem.shrinkage_at(fit.outlets, specification, *problem.solver, at);
    return problem;
}

}  // namespace gpm
