#include "files/consistency.h"

#include "fitting/screening.h"
#include "model/terms.h"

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

bool is_interaction(const Decay& decay, double strength) {
    return is_length(decay.range) && within(decay.shape, 0.1, 10) && within(decay.power, 0, 10) &&
           within(strength, -1, 1);
}

bool are_parameters(const Parameters& p, const Fit& fit) {
    return p.coefficients.size() == fit.terms.size() && std::isfinite(sum(p.coefficients)) &&
           within(p.variance, 1e-300, 1e300) && p.field.correlation == fit.options.correlation &&
           is_length(p.field.range) && within(p.field.noise_share, 0, 1 - 1e-10) && is_interaction(p.decay, p.strength);
}

bool is_term(const Term& term, const Outlets& outlets) {
    switch (term.kind) {
        case Term::Kind::intercept:
            return true;
        case Term::Kind::covariate:
            return term.source < outlets.covariates.size() && term.seen.high > term.seen.low;
        default:
            return term.source < outlets.attributes.size() && std::isfinite(term.fill) &&
                   outlets.attributes[term.source].is_category() == (term.kind == Term::Kind::category);
    }
}

void check_observed(const Fit& fit) {
    expect(fit.observed.size() > fit.terms.size() && fit.observed.size() >= 2, "number of volumes");
    std::vector<bool> seen(fit.outlets.size());
    for (const Index i : fit.observed) {
        expect(i < seen.size() && !seen[i], "list of observed outlets");
        expect(fit.outlets.volumes[i] > (fit.logarithmic ? 0 : -infinity), "volumes");
        seen[i] = true;
    }
    expect(fit.neighbours <= max_neighbours && (fit.neighbours > 0 || fit.observed.size() <= exact_limit),
           "number of neighbours");
    expect(term_columns(fit.terms, fit.forms, as_sites(fit.outlets, fit.forms).rows(fit.observed)).is_finite(),
           "covariates");
}

}  // namespace

void check_consistency(const Model& model) {
    const Fit& fit = model.fit;
    check_options(fit.options);
    check_outlets(fit.outlets);
    expect(is_length(model.provenance.metres_per_unit), "unit of length");
    expect(is_length(fit.spacing) && within(fit.lift, 1e-100, 1e100), "spacing or lift");
    expect(fit.forms.size() == fit.outlets.covariates.size(), "number of covariates");
    for (const Form& form : fit.forms) {
        expect(within(form.bandwidth, 0, 1e9) && std::isfinite(form.offset) && (form.offset > 0 || !form.logarithm),
               "covariate forms");
    }
    expect(fit.terms.size() <= max_terms && (!fit.options.intercept || !fit.terms.empty()), "number of terms");
    for (const Term& term : fit.terms) expect(is_term(term, fit.outlets), "terms");
    check_observed(fit);
    expect(are_parameters(fit.estimate, fit), "estimates");
    expect(fit.draws.size() <= max_draws, "number of draws");
    for (const Parameters& draw : fit.draws) expect(are_parameters(draw, fit), "draws");
    const Summary& summary = fit.summary;
    expect(summary.covariance.empty() || summary.covariance.size() == summary.rows.size(), "covariance matrix");
    for (const Values& row : summary.covariance) expect(row.size() == summary.rows.size(), "covariance matrix");
    if (!fit.changes) return;
    const Changes& changes = *fit.changes;
    expect(is_interaction(changes.decay, changes.strength) && !changes.draws.empty(), "changes");
    for (const Parameters& draw : changes.draws) expect(is_interaction(draw.decay, draw.strength), "changes");
    expect(changes.backtest.observed.size() == changes.backtest.forecast.size(), "backtest");
}

}  // namespace gpm
