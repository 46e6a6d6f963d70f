// The model file's members, stated once for both writing and reading: `visit(name, member)` is called for each.
#pragma once

#include <boost/preprocessor.hpp>
#include <tuple>
#include <type_traits>

#include "gpm/model_file.h"
#include "gpm/parameters.h"

namespace gpm::layout {

template <class S, class T>
concept Is = std::is_same_v<std::remove_const_t<S>, T>;

#define GPM_VISIT(r, data, name) visit(BOOST_PP_STRINGIZE(name), s.name);
#define GPM_VISITOR(function, Type, ...)                                           \
    template <Is<Type> S, class V>                                                 \
    void function(S& s, const V& visit) {                                          \
        BOOST_PP_SEQ_FOR_EACH(GPM_VISIT, _, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
    }
/// Each member is saved under its own name, so a renamed one is a new format.
#define GPM_MEMBERS(Type, ...) GPM_VISITOR(members, Type, __VA_ARGS__)
/// A file of an earlier format lacks these, and leaves them at their defaults.
#define GPM_MEMBERS_SINCE_2(Type, ...) GPM_VISITOR(members_since_2, Type, __VA_ARGS__)
#define GPM_MEMBERS_SINCE_3(Type, ...) GPM_VISITOR(members_since_3, Type, __VA_ARGS__)

GPM_MEMBERS(Interval, low, high)
GPM_MEMBERS(Options, interaction, scale, learn_forms, intercept, extrapolate, correlation, interaction_range,
            interaction_strength, correlation_range, noise_share, attractiveness_power, interaction_shape,
            estimate_shape, max_interaction_range, optimizer, max_iterations, uncertainty, draws, seed, approximation,
            neighbours, diagnose)
GPM_MEMBERS(Smoothed, bandwidth, values)
GPM_MEMBERS(Covariate, name, values, never_negative, smoothed)
GPM_MEMBERS(Attribute, name, numbers, labels, attractiveness)
GPM_MEMBERS(Outlets, places, coordinates, volumes, ids, owners, periods, period_names, covariates, attributes)
GPM_MEMBERS(Form, bandwidth, logarithm, offset)
GPM_MEMBERS(Term, kind, name, source, seen, fill, labels, others)
GPM_MEMBERS(Decay, range, shape, power)
GPM_MEMBERS(Field, correlation, range, noise_share)
GPM_MEMBERS(Parameters, coefficients, variance, field, decay, strength)
GPM_MEMBERS(Summary::Row, name, estimate, sd, interval)
GPM_MEMBERS(Summary, rows, covariance)
GPM_MEMBERS(OpeningEffect, metres, cases, change, standard_error, modelled)
GPM_MEMBERS(Backtest, last_period, observed, forecast, coverage)
GPM_MEMBERS(Changes, periods, openings, closures, strength, standard_error, interval, decay, draws, effects, backtest)
GPM_MEMBERS(Note, notice, value, names)
GPM_MEMBERS(Fit, options, logarithmic, neighbours, spacing, forms, terms, estimate, lift, log_likelihood,
            interaction_gain, interaction_p, loo_r2, summary, notes, changes, outlets, observed, draws)
GPM_MEMBERS(Provenance, crs, geocentric, metres_per_unit, volume_field, id_field, owner_field)
GPM_MEMBERS(Model, provenance, fit)

GPM_MEMBERS(Kind, label, noise, smearing)
GPM_MEMBERS(Noise, kinds, youth)
GPM_MEMBERS(NeighbourTest, cases, slope, standard_error, explained)
GPM_MEMBERS(LayerSource, name, id, file, relative_file, table)
GPM_MEMBERS(Streets::Summary, junctions, metres, fragment_metres, parts, travel, speed)
GPM_MEMBERS(StreetSource, layer, speed_field, summary)
GPM_MEMBERS_SINCE_2(Options, rival_weight, kinds)
GPM_MEMBERS_SINCE_2(Outlets, ages, period_times)
GPM_MEMBERS_SINCE_2(Term, prior_share, years, decay)
GPM_MEMBERS_SINCE_2(Decay, rival_weight)
GPM_MEMBERS_SINCE_2(Backtest, median, ratio, growth, neighbours)
GPM_MEMBERS_SINCE_2(Changes, ramp, ramp_time)
GPM_MEMBERS_SINCE_2(Fit, noise, place_r2, forecasts)
GPM_MEMBERS_SINCE_2(Provenance, nodata_as_zero, rasters, streets)

GPM_MEMBERS(OutletIndex, decays, values, reach)
GPM_MEMBERS(PlaceLift, ratio, interval)
GPM_MEMBERS(Diversion, ratio, range, rival_weight, reach)
GPM_MEMBERS_SINCE_3(Options, priors)
GPM_MEMBERS_SINCE_3(Kind, young_smearing, level, young_level)
GPM_MEMBERS_SINCE_3(Noise, young_smearing, young_upside)
GPM_MEMBERS_SINCE_3(Backtest, place_lift, kinds)
GPM_MEMBERS_SINCE_3(Changes, diversion, diversion_draws)
GPM_MEMBERS_SINCE_3(StreetSource, reads_tags, default_speed, features)
GPM_MEMBERS_SINCE_3(Provenance, numbered, name_field, unit)
GPM_MEMBERS_SINCE_3(Outlets, names)
GPM_MEMBERS_SINCE_3(Fit, place_lift, typical_error, centred, trends, previous, outlet_index)

/// Those that a file of this version has.
template <class S, class V>
void all_members(S& s, std::uint64_t version, const V& visit) {
    members(s, visit);
    if constexpr (requires { members_since_2(s, visit); }) {
        if (version >= 2) members_since_2(s, visit);
    }
    if constexpr (requires { members_since_3(s, visit); }) {
        if (version >= 3) members_since_3(s, visit);
    }
}

/// The last value of each enumeration that is saved.
template <class Enum>
Enum last() {
    return std::get<Enum>(std::tuple(
        Interaction::any, Scale::logarithmic, static_cast<Correlation>(correlation_names().size() - 1), Optimizer::em,
        Uncertainty::asymptotic, Approximation::neighbours, Kinds::equal, Term::Kind::clustering, last_notice));
}

}  // namespace gpm::layout
