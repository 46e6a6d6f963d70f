#include "workflow/pipeline.h"

#include "inference/draws.h"
#include "inference/screening.h"

namespace gpm {
namespace {

/// With fewer, the user is told that all is rough.
constexpr Index enough_volumes = 30;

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

/// An interaction that was dropped stays free in the posterior. The published methods refit the chosen model.
Draws draw(const Data& data, const Search& search, const Estimate& estimate, const Options& options,
           const Progress& progress) {
    const SummaryTable table(search.specification.terms, has_attractiveness(data.outlets), estimate.optimum.parameters,
                             estimate.problem.bounds);
    Draws draws;
    switch (options.uncertainty) {
        case Uncertainty::total:
            if (!data.measured) return posterior_draws(search.problem, table, options, progress);
            return posterior_draws(search.problem.with({options, data.outlets, data.spacing}), table,
                                   data.measured->changes.draws, options, progress);
        case Uncertainty::kriging:
            draws.summary = table.from_sample({});
            break;
        case Uncertainty::bootstrap: {
            Problem refitted = estimate.problem;
            if (options.approximation == Approximation::exact) refitted.surrogate = refitted.solver;
            draws = bootstrap_draws(refitted, table, options, progress);
            break;
        }
        case Uncertainty::asymptotic:
            draws = asymptotic_draws(estimate.problem, table, options);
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
    note_bound(Parameter::correlation_range, Notice::correlation_range_low, Notice::correlation_range_high);
    const auto is_raster = [](const Term& term) { return term.kind == Term::Kind::covariate; };
    if (std::none_of(specification.terms.begin(), specification.terms.end(), is_raster))
        notes.push_back({Notice::no_covariates});
    if (estimate.strength != 0 && data.measured && data.measured->on_longest_range)
        notes.push_back({Notice::interaction_range_high, estimate.decay.range});
    return notes;
}

/// The outlets as a fit keeps them: without the volumes that its scale left out, or the smoothings that it does not
/// use.
Outlets as_used(Outlets outlets, const Indices& usable, const Specification& specification) {
    for (const Index i : usable) {
        if (!specification.response.accepts(outlets.volumes[i])) outlets.volumes[i] = unknown;
    }
    for (Index c = 0; c < specification.forms.size(); ++c) {
        std::erase_if(outlets.covariates[c].smoothed,
                      [&](const Smoothed& reading) { return reading.bandwidth != specification.forms[c].bandwidth; });
    }
    return outlets;
}

Solution solve_period(Outlets outlets, std::optional<PanelEstimate> measured, const Options& options, Notes notes,
                      const Progress& progress) {
    const Indices usable = screen(outlets, notes);
    const double apart = spacing(outlets.places);
    Data data{std::move(outlets), apart, std::move(measured)};
    const Search search =
        select_model(data.outlets, usable, options, data.bounds(options), notes, progress.part(0, 0.45));
    data.outlets = as_used(std::move(data.outlets), usable, search.specification);
    return solve_specified(std::move(data), search, options, std::move(notes), progress.part(0.45, 1));
}

std::optional<PanelEstimate> measure_interaction(const Panel& panel, const Bounds& bounds, const Options& options,
                                                 Notes& notes, const Progress& progress) {
    std::optional<PanelEstimate> measured = regress_panel(panel, bounds, options, progress);
    const Index nonpositive = where(panel.rows.size(), [&](Index i) { return panel.rows.volumes[i] <= 0; }).size();
    if (!measured) notes.push_back({Notice::no_changes});
    if (measured && nonpositive > 0) notes.push_back({Notice::history_nonpositive, real(nonpositive)});
    return measured;
}

}  // namespace

Bounds Data::bounds(const Options& options) const {
    const Bounds asked(options, outlets, spacing);
    if (!measured) return asked;
    const Changes& changes = measured->changes;
    if (contains(changes.interval, 0) && needs_evidence(options, asked)) return asked.without_interaction();
    return asked.holding_interaction({.decay = changes.decay, .strength = changes.strength});
}

Solution solve(const Outlets& outlets, const Options& options, const Progress& progress) {
    if (outlets.periods.empty()) return solve_period(outlets, {}, options, {}, progress);
    Notes notes;
    const double apart = spacing(outlets.places);
    Panel panel = link_periods(outlets, apart, notes);
    const Bounds bounds(options, outlets, apart);
    std::optional<PanelEstimate> measured;
    if (panel.by_period.size() == 1) {
        notes.push_back({Notice::single_period});
    } else if (bounds.interacts() && apart > 0) {
        measured = measure_interaction(panel, bounds, options, notes, progress);
    }
    Solution solution =
        solve_period(outlets.rows(panel.by_period.back()), measured, options, std::move(notes), progress.part(0.1, 1));
    if (measured)
        std::tie(solution.panel, solution.period_effects) = std::pair(std::move(panel), measured->period_effects);
    return solution;
}

Solution solve_specified(Data data, const Search& search, const Options& options, Notes notes,
                         const Progress& progress) {
    const Specification& specification = search.specification;
    const Estimate estimate =
        maximum_likelihood(search, options, !data.measured, data.outlets.size() - specification.observed.size(), notes);
    const Parameters& parameters = estimate.optimum.parameters;
    const LeaveOneOut left_out = leave_one_out(estimate.problem, *estimate.problem.solver, parameters);
    progress.report(0.4);
    Draws draws = draw(data, search, estimate, options, progress.part(0.4, 1));
    append(notes, notes_on(data, specification, parameters, options));
    append(notes, draws.notes);
    Fit fit{.options = options,
            .outlets = std::move(data.outlets),
            .observed = specification.observed,
            .forms = specification.forms,
            .terms = specification.terms,
            .logarithmic = specification.response.additive(),
            .neighbours = specification.neighbours,
            .spacing = data.spacing,
            .estimate = parameters,
            .lift = left_out.smearing,
            .log_likelihood = estimate.optimum.value,
            .interaction_gain = estimate.log_likelihood_ratio,
            .interaction_p = data.measured ? data.measured->p_value : estimate.p_value,
            .loo_r2 = left_out.r2,
            .draws = std::move(draws.for_maps),
            .summary = std::move(draws.summary),
            .changes = data.measured ? std::optional(data.measured->changes) : std::nullopt,
            .notes = std::move(notes)};
    return {std::move(fit), left_out, estimate.null};
}

}  // namespace gpm
