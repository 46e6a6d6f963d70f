// Colours for values. Every ramp can be read with any kind of colour blindness.
#pragma once

#include <array>

#include "host/text.h"

namespace potential {

/// Red, green and blue.
using Colour = std::array<std::uint8_t, 3>;

/// As #rrggbb.
std::string colour_name(const Colour& colour);

enum class Ramp {
    sales,
    uncertainty,
    diverging,  ///< From orange to blue, around a centre.
    covariate,
    share  ///< From 0, and shown in per cent.
};

/// A ramp, stretched over most of some values between round ends.
class ColourScale {
public:
    ColourScale(Ramp ramp, gpm::Values sample, double centre = 0);

    /// Evenly spaced from the low end to the high.
    const std::vector<Colour>& colours() const { return colours_; }
    /// A share of the way from the low end to the high.
    double value_at(double share) const { return std::lerp(low_, high_, share); }
    Colour at(double value) const;

    std::string label(double value) const { return ramp_ == Ramp::share ? percent(value) : shown(value); }
    std::string low_label() const { return clips_low_ ? phrase("{} or less", label(low_)) : label(low_); }
    std::string high_label() const { return clips_high_ ? phrase("{} or more", label(high_)) : label(high_); }

private:
    Ramp ramp_;
    std::vector<Colour> colours_;
    double low_ = 0;
    double high_ = 1;
    bool clips_low_ = false;
    bool clips_high_ = false;
};

/// The nearest of 1, 2 and 5 times a power of ten that is no larger.
double round_step(double rough);

}  // namespace potential
