// The choices that a fit makes by likelihood before its parameters are final: the scale and the rasters' forms.
#pragma once

#include "estimation/search.h"

namespace gpm {

/// What a richer model must gain in log-likelihood to be preferred. For the interaction it gives 6% false alarms.
inline constexpr double required_gain = 3;

/// A problem with its rough peaks.
struct Explored {
    Problem problem;
    Ladder ladder;
    Peaks peaks;
};

/// The problem of a fit's observed outlets, terms and scale, with a rough algebra, and its peaks.
Explored explore_fit(const Fit& fit, const Bounds& bounds, const Progress& progress);

/// Sets the fit's scale, terms and neighbours, and leaves out volumes that the scale cannot take.
Explored choose_scale(Fit& fit, const Bounds& bounds, const Progress& progress);

/// Sets the fit's forms, and brings its terms and `explored` up to date.
void choose_forms(Fit& fit, Explored& explored, const Progress& progress);

}  // namespace gpm
