// The model file's members, stated once for both writing and reading: `visit(name, member)` is called for each.
#pragma once

#include <tuple>
#include <type_traits>

#include "gpm/model_file.h"
#include "gpm/parameters.h"

namespace gpm::layout {

template <class S, class T>
concept Is = std::is_same_v<std::remove_const_t<S>, T>;

template <Is<Interval> S, class V>
void members(S& s, const V& visit) {
    visit("low", s.low), visit("high", s.high);
}

template <Is<Options> S, class V>
void members(S& s, const V& visit) {
    visit("interaction", s.interaction), visit("scale", s.scale), visit("learn_forms", s.learn_forms);
    visit("intercept", s.intercept), visit("extrapolate", s.extrapolate), visit("correlation", s.correlation);
    visit("interaction_range", s.interaction_range), visit("interaction_strength", s.interaction_strength);
    visit("correlation_range", s.correlation_range), visit("noise_share", s.noise_share);
    visit("attractiveness_power", s.attractiveness_power), visit("interaction_shape", s.interaction_shape);
    visit("estimate_shape", s.estimate_shape), visit("max_interaction_range", s.max_interaction_range);
    visit("optimizer", s.optimizer), visit("max_iterations", s.max_iterations), visit("uncertainty", s.uncertainty);
    visit("draws", s.draws), visit("seed", s.seed), visit("approximation", s.approximation);
    visit("neighbours", s.neighbours), visit("diagnose", s.diagnose);
}

template <Is<Smoothed> S, class V>
void members(S& s, const V& visit) {
    visit("bandwidth", s.bandwidth), visit("values", s.values);
}

template <Is<Covariate> S, class V>
void members(S& s, const V& visit) {
    visit("name", s.name), visit("values", s.values), visit("never_negative", s.never_negative);
    visit("smoothed", s.smoothed);
}

template <Is<Attribute> S, class V>
void members(S& s, const V& visit) {
    visit("name", s.name), visit("numbers", s.numbers), visit("labels", s.labels);
    visit("attractiveness", s.attractiveness);
}

template <Is<Outlets> S, class V>
void members(S& s, const V& visit) {
    visit("places", s.places), visit("coordinates", s.coordinates), visit("volumes", s.volumes), visit("ids", s.ids);
    visit("owners", s.owners), visit("periods", s.periods), visit("period_names", s.period_names);
    visit("covariates", s.covariates), visit("attributes", s.attributes);
}

template <Is<Form> S, class V>
void members(S& s, const V& visit) {
    visit("bandwidth", s.bandwidth), visit("logarithm", s.logarithm), visit("offset", s.offset);
}

template <Is<Term> S, class V>
void members(S& s, const V& visit) {
    visit("kind", s.kind), visit("name", s.name), visit("source", s.source), visit("seen", s.seen);
    visit("fill", s.fill), visit("labels", s.labels), visit("others", s.others);
}

template <Is<Decay> S, class V>
void members(S& s, const V& visit) {
    visit("range", s.range), visit("shape", s.shape), visit("power", s.power);
}

template <Is<Field> S, class V>
void members(S& s, const V& visit) {
    visit("correlation", s.correlation), visit("range", s.range), visit("noise_share", s.noise_share);
}

template <Is<Parameters> S, class V>
void members(S& s, const V& visit) {
    visit("coefficients", s.coefficients), visit("variance", s.variance), visit("field", s.field);
    visit("decay", s.decay), visit("strength", s.strength);
}

template <Is<Summary::Row> S, class V>
void members(S& s, const V& visit) {
    visit("name", s.name), visit("estimate", s.estimate), visit("sd", s.sd), visit("interval", s.interval);
}

template <Is<Summary> S, class V>
void members(S& s, const V& visit) {
    visit("rows", s.rows), visit("covariance", s.covariance);
}

template <Is<OpeningEffect> S, class V>
void members(S& s, const V& visit) {
    visit("metres", s.metres), visit("cases", s.cases), visit("change", s.change);
    visit("standard_error", s.standard_error), visit("modelled", s.modelled);
}

template <Is<Backtest> S, class V>
void members(S& s, const V& visit) {
    visit("last_period", s.last_period), visit("observed", s.observed), visit("forecast", s.forecast);
    visit("coverage", s.coverage);
}

template <Is<Changes> S, class V>
void members(S& s, const V& visit) {
    visit("periods", s.periods), visit("openings", s.openings), visit("closures", s.closures);
    visit("strength", s.strength), visit("standard_error", s.standard_error), visit("interval", s.interval);
    visit("decay", s.decay), visit("draws", s.draws), visit("effects", s.effects), visit("backtest", s.backtest);
}

template <Is<Note> S, class V>
void members(S& s, const V& visit) {
    visit("notice", s.notice), visit("value", s.value), visit("names", s.names);
}

template <Is<Fit> S, class V>
void members(S& s, const V& visit) {
    visit("options", s.options), visit("logarithmic", s.logarithmic), visit("neighbours", s.neighbours);
    visit("spacing", s.spacing), visit("forms", s.forms), visit("terms", s.terms), visit("estimate", s.estimate);
    visit("lift", s.lift), visit("log_likelihood", s.log_likelihood), visit("interaction_gain", s.interaction_gain);
    visit("interaction_p", s.interaction_p), visit("loo_r2", s.loo_r2), visit("summary", s.summary);
    visit("notes", s.notes), visit("changes", s.changes), visit("outlets", s.outlets), visit("observed", s.observed);
    visit("draws", s.draws);
}

template <Is<Provenance> S, class V>
void members(S& s, const V& visit) {
    visit("crs", s.crs), visit("geocentric", s.geocentric), visit("metres_per_unit", s.metres_per_unit);
    visit("volume_field", s.volume_field), visit("id_field", s.id_field), visit("owner_field", s.owner_field);
}

template <Is<Model> S, class V>
void members(S& s, const V& visit) {
    visit("provenance", s.provenance), visit("fit", s.fit);
}

/// The last value of each enumeration that is saved.
template <class Enum>
Enum last() {
    return std::get<Enum>(std::tuple(
        Interaction::any, Scale::logarithmic, static_cast<Correlation>(correlation_names().size() - 1), Optimizer::em,
        Uncertainty::asymptotic, Approximation::neighbours, Term::Kind::category, last_notice));
}

}  // namespace gpm::layout
