#include "io/consistency.h"

#include "inference/screening.h"
#include "model/design.h"

namespace gpm {
namespace {

void expect(bool holds, const char* what) {
    if (!holds) throw Error(std::string("Its ") + what + " cannot be right.");
}

bool within(double value, double low, double high) {
    return value >= low && value <= high;
}

bool is_length(double metres) {
    return within(metres, 1e-12, 1e13);
}

/// An estimated range may lie beyond those that can be given.
bool are_allowed(const ParameterList& list, const Parameters& p) {
    return std::all_of(list.begin(), list.end(), [&](Parameter which) {
        const double value = value_of(p, which);
        return row_of(which).transform == Transform::logarithm ? is_length(value) : contains(domain(which), value);
    });
}

bool are_parameters(const Parameters& p, const Fit& fit) {
    return p.coefficients.size() == fit.terms.size() && std::isfinite(sum(p.coefficients)) &&
           within(p.variance, 1e-300, 1e300) && p.field.correlation == fit.options.correlation &&
           are_allowed(covariance_parameters, p) && are_allowed(interaction_parameters, p);
}

bool is_term(const Term& term, const Outlets& outlets) {
    if (term.prior_share != 0 && !(term.kind == Term::Kind::category && within(term.prior_share, 1e-9, 1e9)))
        return false;
    switch (term.kind) {
        case Term::Kind::intercept:
            return true;
        case Term::Kind::covariate:
            return term.source < outlets.covariates.size() && term.seen.high > term.seen.low;
        case Term::Kind::age:
            return within(term.years, 1e-3, 1e3) && term.seen.high > term.seen.low;
        case Term::Kind::clustering:
            return are_allowed(interaction_parameters, {.decay = term.decay}) && term.seen.high > term.seen.low;
        case Term::Kind::number:
        case Term::Kind::category:
            return term.source < outlets.attributes.size() && std::isfinite(term.fill) &&
                   outlets.attributes[term.source].is_category() == (term.kind == Term::Kind::category);
    }
    return false;
}

bool is_diversion(const Diversion& rule) {
    return within(rule.ratio, 0, 1) && within(rule.rival_weight, 0, 1) && is_length(rule.range) &&
           is_length(rule.reach);
}

void check_noise(const Noise& noise) {
    const auto is_factor = [](double value) { return within(value, 1e-100, 1e100); };
    const Labels labels = each(noise.kinds, &Kind::label);
    expect(within(noise.youth, 0, 10) && std::is_sorted(labels.begin(), labels.end()) &&
               is_factor(noise.young_smearing) && (!known(noise.young_upside) || within(noise.young_upside, 1, 1e9)),
           "noise");
    for (const Kind& kind : noise.kinds) {
        expect(within(kind.noise, 1e-9, 1e9) && is_factor(kind.smearing) && is_factor(kind.young_smearing) &&
                   is_factor(std::exp(kind.level)) && is_factor(std::exp(kind.young_level)),
               "kinds");
    }
}

void check_changes(const Changes& changes) {
    expect(are_allowed(interaction_parameters, {.decay = changes.decay, .strength = changes.strength}) &&
               !changes.draws.empty(),
           "changes");
    for (const Parameters& draw : changes.draws) expect(are_allowed(interaction_parameters, draw), "changes");
    const std::vector<Diversion>& draws = changes.diversion_draws;
    expect(!changes.diversion || (is_diversion(*changes.diversion) && !draws.empty() &&
                                  std::all_of(draws.begin(), draws.end(), is_diversion)),
           "diversion");
    const Backtest& test = changes.backtest;
    expect(test.observed.size() == test.forecast.size(), "backtest");
    for (const Index size : {test.median.size(), test.kinds.size()})
        expect(size == 0 || size == test.forecast.size(), "backtest");
}

void check_outlet_index(const OutletIndex& kept, Index outlets) {
    expect(kept.values.size() == kept.decays.size() && within(kept.reach, 0, 1e15), "index at the outlets");
    for (const Values& values : kept.values)
        expect(values.size() == outlets &&
                   std::ranges::all_of(values, [](double index) { return within(index, 0, 1000); }),
               "index at the outlets");
}

void check_observed(const Fit& fit) {
    const Index fixed = where(fit.terms.size(), [&](Index k) { return fit.terms[k].prior_share == 0; }).size();
    expect(fit.observed.size() > fixed && fit.observed.size() >= 2, "number of volumes");
    std::vector<bool> seen(fit.outlets.size());
    for (const Index i : fit.observed) {
        expect(i < seen.size() && !seen[i], "list of observed outlets");
        expect(Response(fit).accepts(fit.outlets.volumes[i]), "volumes");
        seen[i] = true;
    }
    expect(fit.neighbours <= max_neighbours && (fit.neighbours > 0 || fit.observed.size() <= exact_limit),
           "number of neighbours");
    expect(design_matrix(fit.outlets, specification_of(fit), fit.observed).is_finite(), "covariates");
}

}  // namespace

void check_consistency(const Model& model) {
    const Fit& fit = model.fit;
    check_options(fit.options);
    check_outlets(fit.outlets);
    expect(is_length(model.provenance.metres_per_unit), "unit of length");
    expect(model.provenance.rasters.empty() || model.provenance.rasters.size() == fit.forms.size(), "list of rasters");
    expect(is_length(fit.spacing) && within(fit.lift, 1e-100, 1e100), "spacing or lift");
    expect(fit.forms.size() == fit.outlets.covariates.size(), "number of covariates");
    for (const Form& form : fit.forms) {
        expect(within(form.bandwidth, 0, 1e9) && std::isfinite(form.offset) && (form.offset > 0 || !form.logarithm),
               "covariate forms");
    }
    expect(fit.terms.size() <= max_terms && (!fit.options.intercept || !fit.terms.empty()), "number of terms");
    for (const Term& term : fit.terms) expect(is_term(term, fit.outlets), "terms");
    check_observed(fit);
    expect(fit.forecasts.empty() || fit.forecasts.size() == without_volume(fit.outlets).size(), "forecasts");
    for (const double forecast : fit.forecasts)
        expect(!known(forecast) || within(forecast, -1e100, 1e100), "forecasts");
    for (const Values* list : {&fit.trends, &fit.previous})
        expect(list->empty() || list->size() == fit.outlets.size(), "trends");
    check_outlet_index(fit.outlet_index, fit.outlets.size());
    check_noise(fit.noise);
    expect(are_parameters(fit.estimate, fit), "estimates");
    expect(fit.draws.size() <= max_draws, "number of draws");
    for (const Parameters& draw : fit.draws) expect(are_parameters(draw, fit), "draws");
    const Summary& summary = fit.summary;
    expect(summary.covariance.empty() || summary.covariance.size() == summary.rows.size(), "covariance matrix");
    for (const Values& row : summary.covariance) expect(row.size() == summary.rows.size(), "covariance matrix");
    if (fit.changes) check_changes(*fit.changes);
}

}  // namespace gpm
