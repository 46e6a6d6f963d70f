#include "estimation/axes.h"

#include <numbers>

namespace gpm {
namespace {

constexpr std::array every_axis{Axis::correlation_range, Axis::noise_share, Axis::interaction_range, Axis::shape,
                                Axis::power};

template <class P>
auto& slot(P& parameters, Axis axis) {
    const std::array slots{&parameters.field.range, &parameters.field.noise_share, &parameters.decay.range,
                           &parameters.decay.shape, &parameters.decay.power};
    return *slots.at(static_cast<Index>(axis));
}

bool is_range(Axis axis) {
    return axis == Axis::correlation_range || axis == Axis::interaction_range;
}

}  // namespace

const Interval& bounds_of(const Bounds& bounds, Axis axis) {
    const std::array all{&bounds.correlation_range, &bounds.noise_share, &bounds.interaction_range, &bounds.shape,
                         &bounds.power};
    return *all.at(static_cast<Index>(axis));
}

double value_on(const Parameters& parameters, Axis axis) {
    return slot(parameters, axis);
}

double position(const Bounds& bounds, Axis axis, const Parameters& parameters) {
    const auto [low, high] = bounds_of(bounds, axis);
    if (!(high > low)) return 0;
    const double value = std::clamp(value_on(parameters, axis), low, high);
    if (is_range(axis)) return std::log(value / low) / std::log(high / low);
    const double share = (value - low) / (high - low);
    return axis == Axis::noise_share ? std::asin(std::sqrt(share)) * 2 / std::numbers::pi : share;
}

void move_to(const Bounds& bounds, Axis axis, double position, Parameters& parameters) {
    const auto [low, high] = bounds_of(bounds, axis);
    const double share = axis == Axis::noise_share ? square(std::sin(position * std::numbers::pi / 2)) : position;
    const double inside = is_range(axis) ? low * std::pow(high / low, share) : low + share * (high - low);
    slot(parameters, axis) = position >= 1 ? high : std::clamp(inside, low, high);
}

std::vector<Axis> free_axes(const Bounds& bounds, const std::vector<Axis>& axes) {
    std::vector<Axis> free = axes;
    std::erase_if(free, [&](Axis axis) { return !is_free(bounds_of(bounds, axis)); });
    return free;
}

std::vector<Axis> field_axes(const Bounds& bounds) {
    return free_axes(bounds, {Axis::correlation_range, Axis::noise_share});
}

std::vector<Axis> decay_axes(const Bounds& bounds) {
    return free_axes(bounds, {Axis::interaction_range, Axis::shape, Axis::power});
}

std::vector<Axis> all_axes(const Bounds& bounds) {
    return free_axes(bounds, {every_axis.begin(), every_axis.end()});
}

Values positions(const Bounds& bounds, const std::vector<Axis>& axes, const Parameters& parameters) {
    Values at;
    for (const Axis axis : axes) at.push_back(position(bounds, axis, parameters));
    return at;
}

Parameters moved(const Bounds& bounds, const std::vector<Axis>& axes, const Values& positions, Parameters parameters) {
    for (const Axis axis : every_axis) {
        const Interval& allowed = bounds_of(bounds, axis);
        slot(parameters, axis) = std::clamp(slot(parameters, axis), allowed.low, allowed.high);
    }
    for (Index k = 0; k < axes.size(); ++k) move_to(bounds, axes[k], positions[k], parameters);
    return parameters;
}

int bound_reached(const Bounds& bounds, Axis axis, const Parameters& parameters) {
    if (!is_free(bounds_of(bounds, axis))) return 0;
    const double at = position(bounds, axis, parameters);
    const double margin = axis == Axis::noise_share ? 1e-2 : 2e-3;
    return at < margin ? -1 : (at > 1 - margin ? 1 : 0);
}

}  // namespace gpm
