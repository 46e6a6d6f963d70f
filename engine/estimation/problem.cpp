#include "estimation/problem.h"

#include "core/geometry.h"
#include "model/terms.h"

namespace gpm {
namespace {

Interval held_or(const std::optional<double>& held, Interval free) {
    return held ? Interval{*held, *held} : free;
}

Interval strength_bounds(Interaction interaction) {
    constexpr std::array<Interval, 5> bounds{{{-1, 0}, {-1, -1}, {0, 0}, {1, 1}, {-1, 1}}};
    return bounds.at(static_cast<Index>(interaction));
}

void require(const std::optional<double>& value, Interval allowed, const std::string& message) {
    if (value && !(*value >= allowed.low && *value <= allowed.high)) throw Error(message);
}

}  // namespace

Bounds Bounds::holding_interaction(const Parameters& parameters) const {
    Bounds held = *this;
    held.strength = {parameters.strength, parameters.strength};
    held.interaction_range = {parameters.decay.range, parameters.decay.range};
    held.shape = {parameters.decay.shape, parameters.decay.shape};
    held.power = {parameters.decay.power, parameters.decay.power};
    return held;
}

Bounds Bounds::without_interaction() const {
    return holding_interaction({.decay = {interaction_range.low, std::clamp(1.0, shape.low, shape.high), power.low}});
}

Index Bounds::free_count() const {
    const std::array all{correlation_range, noise_share, interaction_range, strength, shape, power};
    return static_cast<Index>(std::count_if(all.begin(), all.end(), is_free));
}

void check_options(const Options& options) {
    constexpr Interval metres{1e-6, 1e9};
    require(options.interaction_range, metres, "The range of competition must be a positive number of metres.");
    require(options.max_interaction_range, metres,
            "The longest range of competition must be a positive number of metres.");
    require(options.correlation_range, metres, "The correlation range must be a positive number of metres.");
    require(options.noise_share, {0, 1 - 1e-9}, "The noise share must be at least 0 and less than 1.");
    require(options.attractiveness_power, {0, 10}, "The power of attractiveness must be from 0 to 10.");
    require(options.interaction_shape, {0.1, 10}, "The shape of competition must be from 0.1 to 10.");
    require(real(options.draws), {2, real(max_draws)}, "The number of draws must be from 2 to 100,000.");
    require(real(options.neighbours.value_or(1)), {1, real(max_neighbours)},
            "The number of neighbours must be from 1 to 200.");
    require(real(options.max_iterations), {1, 1e9}, "The number of iterations must be at least 1.");
    constexpr std::array allowed{"from -1 to 0 for competition", "-1 for absorption", "0 for no interaction",
                                 "1 for reflection", "from -1 to 1"};
    require(options.interaction_strength, strength_bounds(options.interaction),
            std::string("The strength must be ") + allowed.at(static_cast<Index>(options.interaction)) +
                ". Change the strength, or the kind of interaction.");
    if (options.optimizer == Optimizer::em && options.noise_share == 0.0) {
        throw Error("The EM algorithm cannot move with a noise share of 0. Use the direct optimizer.");
    }
}

Bounds make_bounds(const Options& options, const Outlets& outlets, double spacing) {
    const double across = diagonal(outlets.places);
    const double longest = options.max_interaction_range.value_or(std::min(5 * spacing, across / 2));
    const bool unequal = std::any_of(outlets.attributes.begin(), outlets.attributes.end(),
                                     [](const Attribute& attribute) { return attribute.attractiveness; });
    const Bounds bounds{
        .correlation_range = held_or(options.correlation_range, {spacing / 40, 2 * across}),
        .noise_share = held_or(options.noise_share, {1e-6, 1 - 1e-6}),
        .interaction_range = held_or(options.interaction_range, {std::min(spacing / 40, longest / 2), longest}),
        .strength = held_or(options.interaction_strength, strength_bounds(options.interaction)),
        .shape =
            options.estimate_shape ? Interval{0.5, 2} : Interval{options.interaction_shape, options.interaction_shape},
        .power = unequal ? held_or(options.attractiveness_power, {0, 2}) : Interval{0, 0}};
    return bounds.interacts() ? bounds : bounds.without_interaction();
}

Index Problem::fields_at_once() const {
    return size() <= automatic_exact_limit ? 64 : std::clamp<Index>(400'000 / size(), 2, 4);
}

arma::mat Problem::crowding(const std::vector<Decay>& decays) const {
    if (!bounds.interacts()) return {size(), decays.size(), arma::fill::zeros};
    return rivals->crowding(targets(), decays, progress);
}

arma::mat Problem::rough_crowding(const std::vector<Decay>& decays) const {
    if (!bounds.interacts() || rough == algebra) return crowding(decays);
    return rivals->crowding(targets(), decays, progress, Rivals::Precision::rough);
}

Problem Problem::with(const Bounds& other) const {
    Problem variant = *this;
    variant.bounds = other;
    return variant;
}

Problem make_problem(const Outlets& outlets, const Indices& observed, const Options& options, const Bounds& bounds,
                     Index neighbours, const Progress& progress) {
    const Values logs = log_attractiveness(outlets);
    Problem problem{
        .rivals = std::make_shared<Rivals>(outlets.places, logs),
        .places = pick(outlets.places, observed),
        .log_attractiveness = pick(logs, observed),
        .volumes = pick(outlets.volumes, observed),
        .correlation = options.correlation,
        .bounds = bounds,
        .start_shape = std::clamp(options.interaction_shape, bounds.shape.low, bounds.shape.high),
        .max_evaluations = options.optimizer == Optimizer::direct ? options.max_iterations : Options{}.max_iterations,
        .progress = progress.silent()};
    problem.strip_order = strip_order(problem.places);
    problem.algebra = volume_algebra(problem.places, neighbours, progress);
    problem.rough = problem.algebra;
    return problem;
}

Problem problem_of(const Fit& fit, const Progress& progress) {
    Problem problem = make_problem(fit.outlets, fit.observed, fit.options,
                                   make_bounds(fit.options, fit.outlets, fit.spacing), fit.neighbours, progress);
    problem.columns = term_columns(fit.terms, fit.forms, as_sites(fit.outlets, fit.forms).rows(fit.observed));
    problem.logarithmic = fit.logarithmic;
    return problem;
}

Index neighbour_count(const Options& options, Index volumes) {
    if (options.approximation == Approximation::exact) {
        if (volumes <= exact_limit) return 0;
        throw Error("An exact fit of " + std::to_string(volumes) +
                    " volumes would not fit in memory; the limit is 15,000. Set the approximation to automatic or to "
                    "nearest neighbours.");
    }
    if (options.approximation == Approximation::automatic && volumes <= automatic_exact_limit) return 0;
    return options.neighbours.value_or(volumes <= 10'000 ? 40 : (volumes <= 30'000 ? 30 : 20));
}

arma::vec freed(const arma::vec& volumes, const arma::vec& crowding, double strength, bool logarithmic) {
    if (logarithmic) return arma::log(volumes) - strength * crowding;
    return volumes % arma::exp(-strength * crowding);
}

}  // namespace gpm
