#pragma once

#include "estimation/problem.h"

namespace gpm {

/// A parameter that is searched for, mapped onto [0, 1]: ranges by their logarithm, and the noise share by an angle
/// that stretches both ends, where its optimum often lies.
enum class Axis { correlation_range, noise_share, interaction_range, shape, power };

const Interval& bounds_of(const Bounds& bounds, Axis axis);
double value_on(const Parameters& parameters, Axis axis);
/// The parameter's place on its axis; 0 if it is held.
double position(const Bounds& bounds, Axis axis, const Parameters& parameters);
/// The ends of the axis give the bounds exactly.
void move_to(const Bounds& bounds, Axis axis, double position, Parameters& parameters);

/// Those of `axes` that are not held.
std::vector<Axis> free_axes(const Bounds& bounds, const std::vector<Axis>& axes);
std::vector<Axis> field_axes(const Bounds& bounds);
std::vector<Axis> decay_axes(const Bounds& bounds);
std::vector<Axis> all_axes(const Bounds& bounds);

Values positions(const Bounds& bounds, const std::vector<Axis>& axes, const Parameters& parameters);
/// `parameters` with the axes at these positions, and every other one moved within its bounds.
Parameters moved(const Bounds& bounds, const std::vector<Axis>& axes, const Values& positions, Parameters parameters);

/// -1 or 1 if a free parameter has ended on its lower or upper bound, else 0.
int bound_reached(const Bounds& bounds, Axis axis, const Parameters& parameters);

}  // namespace gpm
