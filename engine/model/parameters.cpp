#include "model/parameters.h"

#include <numbers>

#include "base/lists.h"
#include "model/design.h"
#include "spatial/geometry.h"

namespace gpm {
namespace {

constexpr Interval any_range{1e-6, 1e9};

/// The strengths that a kind of interaction allows, and the same in words.
std::pair<Interval, const char*> strengths_of(Interaction interaction) {
    switch (interaction) {
        case Interaction::competition:
            return {{-1, 0}, "from -1 to 0 for competition"};
        case Interaction::absorption:
            return {{-1, -1}, "-1 for absorption"};
        case Interaction::none:
            return {{0, 0}, "0 for no interaction"};
        case Interaction::reflection:
            return {{1, 1}, "1 for reflection"};
        case Interaction::any:
            return {domain(Parameter::strength), "from -1 to 1"};
    }
    throw Error("There is no such kind of interaction.");
}

/// Where a parameter is looked for, unless it is held.
Interval search_interval(Parameter which, const Options& options, double spacing, double diagonal) {
    switch (which) {
        case Parameter::noise_share:
            return {1e-6, 1 - 1e-6};
        case Parameter::correlation_range:
            return {spacing / 40, 2 * diagonal};
        case Parameter::interaction_range: {
            const double longest = options.max_interaction_range.value_or(std::min(5 * spacing, diagonal / 2));
            return {std::min(spacing / 40, longest / 2), longest};
        }
        case Parameter::shape:
            return options.estimate_shape ? Interval{0.5, 2}
                                          : Interval{options.interaction_shape, options.interaction_shape};
        case Parameter::power:
            return {0, 2};
        case Parameter::strength:
            return strengths_of(options.interaction).first;
        case Parameter::rival_weight:  // A snapshot cannot show it.
            return {1, 1};
    }
    return {};
}

void require(const std::optional<double>& value, Interval allowed, const std::string& message) {
    if (value && !contains(allowed, *value)) throw Error(message);
}

}  // namespace

ParameterRow row_of(Parameter parameter) {
    switch (parameter) {
        case Parameter::noise_share:
            return {"noise_share",         [](Parameters& p) { return &p.field.noise_share; },
                    &Options::noise_share, {0, 1 - 1e-9},
                    Transform::angle,      "The noise share must be at least 0 and less than 1."};
        case Parameter::correlation_range:
            return {"theta",
                    [](Parameters& p) { return &p.field.range; },
                    &Options::correlation_range,
                    any_range,
                    Transform::logarithm,
                    "The correlation range must be a positive number of metres."};
        case Parameter::interaction_range:
            return {"phi",
                    [](Parameters& p) { return &p.decay.range; },
                    &Options::interaction_range,
                    any_range,
                    Transform::logarithm,
                    "The range of competition must be a positive number of metres."};
        case Parameter::shape:
            return {"alpha",           [](Parameters& p) { return &p.decay.shape; },      nullptr, {0.1, 10},
                    Transform::linear, "The shape of competition must be from 0.1 to 10."};
        case Parameter::power:
            return {"lambda",
                    [](Parameters& p) { return &p.decay.power; },
                    &Options::attractiveness_power,
                    {0, 10},
                    Transform::linear,
                    "The power of attractiveness must be from 0 to 10."};
        case Parameter::strength:
            return {
                "delta",           [](Parameters& p) { return &p.strength; }, &Options::interaction_strength, {-1, 1},
                Transform::linear, "The strength must be from -1 to 1."};
        case Parameter::rival_weight:
            return {"kappa",
                    [](Parameters& p) { return &p.decay.rival_weight; },
                    &Options::rival_weight,
                    {0, 1},
                    Transform::linear,
                    "The weight of other owners' outlets must be from 0 to 1."};
    }
    throw Error("There is no such parameter.");
}

Interval domain(Parameter parameter) {
    return row_of(parameter).domain;
}

double value_of(const Parameters& parameters, Parameter which) {
    Parameters scalars{.field = parameters.field, .decay = parameters.decay, .strength = parameters.strength};
    return value_of(scalars, which);
}

void check_options(const Options& options) {
    const auto [strengths, words] = strengths_of(options.interaction);
    require(options.interaction_strength, strengths,
            std::string("The strength must be ") + words + ". Change the strength, or the kind of interaction.");
    for (const Parameter which : all_parameters) {
        const ParameterRow row = row_of(which);
        require(which == Parameter::shape ? options.interaction_shape : options.*row.held, row.domain, row.rule);
    }
    require(options.max_interaction_range, any_range,
            "The longest range of competition must be a positive number of metres.");
    require(real(options.draws), {2, real(max_draws)}, "The number of draws must be from 2 to 100,000.");
    require(real(options.neighbours.value_or(1)), {1, real(max_neighbours)},
            "The number of neighbours must be from 1 to 200.");
    require(real(options.max_iterations), {1, 1e9}, "The number of iterations must be at least 1.");
    if (options.optimizer == Optimizer::em && options.noise_share == 0.0) {
        throw Error("The EM algorithm cannot move with a noise share of 0. Use the direct optimizer.");
    }
}

bool needs_evidence(const Options& options) {
    return is_free(strengths_of(options.interaction).first) && !options.interaction_strength &&
           !options.interaction_range;
}

Bounds Bounds::of_panel(const Options& options, const Outlets& outlets, double spacing) {
    Bounds bounds(options, outlets, spacing);
    Interval& ranges = bounds.interval(Parameter::interaction_range);
    if (is_free(ranges)) {
        const double longest = options.max_interaction_range.value_or(2 * ranges.high);
        ranges = {std::min(spacing / 4, longest / 2), longest};
    }
    const bool one_owner =
        std::adjacent_find(outlets.owners.begin(), outlets.owners.end(), std::not_equal_to()) == outlets.owners.end();
    if (!options.rival_weight && !one_owner) bounds.interval(Parameter::rival_weight) = domain(Parameter::rival_weight);
    return bounds;
}

Bounds::Bounds(const Options& options, const Outlets& outlets, double spacing) {
    if (uses_priors(options) && spacing > 0)
        field_prior_ = {spacing, where(outlets.size(), [&](Index i) { return known(outlets.volumes[i]); }).size()};
    const double across = diagonal(outlets.places);
    for (const Parameter which : all_parameters) {
        const auto member = row_of(which).held;
        const std::optional<double> held = member == nullptr ? std::nullopt : options.*member;
        interval(which) = held ? Interval{*held, *held} : search_interval(which, options, spacing, across);
    }
    if (outlets.owners.empty()) interval(Parameter::rival_weight) = {1, 1};
    if (!has_attractiveness(outlets)) interval(Parameter::power) = {0, 0};
    if (!interacts()) *this = without_interaction();
}

ParameterList Bounds::free(ParameterList among) const {
    std::erase_if(among, [&](Parameter which) { return !is_free((*this)[which]); });
    return among;
}

Bounds Bounds::holding_interaction(const Parameters& parameters) const {
    Bounds held = *this;
    for (const Parameter which : interaction_parameters)
        held.interval(which) = {value_of(parameters, which), value_of(parameters, which)};
    return held;
}

Bounds Bounds::without_interaction() const {
    return holding_interaction({.decay = clamped({.decay = {.range = 0}}).decay});
}

double Bounds::position(Parameter which, const Parameters& parameters) const {
    const auto [low, high] = (*this)[which];
    if (!(high > low)) return 0;
    const double value = std::clamp(value_of(parameters, which), low, high);
    switch (row_of(which).transform) {
        case Transform::linear:
            return (value - low) / (high - low);
        case Transform::logarithm:
            return std::log(value / low) / std::log(high / low);
        case Transform::angle:
            return std::asin(std::sqrt((value - low) / (high - low))) * 2 / std::numbers::pi;
    }
    return 0;
}

Values Bounds::positions(const ParameterList& which, const Parameters& parameters) const {
    return each(which, [&](Parameter one) { return position(one, parameters); });
}

Parameters Bounds::clamped(Parameters parameters) const {
    for (const Parameter which : all_parameters) {
        double& value = value_of(parameters, which);
        value = std::clamp(value, (*this)[which].low, (*this)[which].high);
    }
    return parameters;
}

Parameters Bounds::moved(const ParameterList& which, const Values& positions, const Parameters& parameters) const {
    Parameters result = parameters;
    for (Index k = 0; k < which.size(); ++k) {
        const auto [low, high] = (*this)[which[k]];
        double& value = value_of(result, which[k]);
        switch (row_of(which[k]).transform) {
            case Transform::linear:
                value = low + positions[k] * (high - low);
                break;
            case Transform::logarithm:
                value = low * std::pow(high / low, positions[k]);
                break;
            case Transform::angle:
                value = low + square(std::sin(positions[k] * std::numbers::pi / 2)) * (high - low);
                break;
        }
        if (positions[k] >= 1) value = high;
    }
    return clamped(std::move(result));
}

int Bounds::reached(Parameter which, const Parameters& parameters) const {
    if (!is_free((*this)[which])) return 0;
    const double at = position(which, parameters);
    const double margin = row_of(which).transform == Transform::angle ? 1e-2 : 2e-3;
    return at < margin ? -1 : (at > 1 - margin ? 1 : 0);
}

}  // namespace gpm
