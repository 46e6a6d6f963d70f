#include "output/ramps.h"

namespace potential {
namespace {

std::vector<unsigned> colours_of(Ramp ramp) {
    switch (ramp) {
        case Ramp::sales:  // Viridis
            return {0x440154, 0x414487, 0x2a788e, 0x22a884, 0x7ad151, 0xfde725};
        case Ramp::uncertainty:
            return {0xfff5eb, 0xfdd0a2, 0xfd8d3c, 0xd94801, 0x7f2704};
        case Ramp::diverging:
            return {0xd55e00, 0xf3bd5c, 0xf0f0f0, 0x8ec9ee, 0x0072b2};
        case Ramp::covariate:
        case Ramp::share:
            return {0xe6eff8, 0xc6dbef, 0x6baed6, 0x2171b5, 0x08306b};
    }
    return {};
}

}  // namespace

std::string colour_name(const Colour& colour) {
    return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

double round_step(double rough) {
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    return unit * (rough >= 5 * unit ? 5 : (rough >= 2 * unit ? 2 : 1));
}

ColourScale::ColourScale(Ramp ramp, gpm::Values sample, double centre) : ramp_(ramp) {
    for (const unsigned code : colours_of(ramp))
        colours_.push_back({static_cast<std::uint8_t>(code >> 16U), static_cast<std::uint8_t>(code >> 8U),
                            static_cast<std::uint8_t>(code)});
    std::erase_if(sample, [](double value) { return !std::isfinite(value); });
    if (sample.empty()) return;
    const auto percentile = [&](Index hundredths) {
        const auto at = sample.begin() + static_cast<std::ptrdiff_t>((sample.size() - 1) * hundredths / 100);
        std::nth_element(sample.begin(), at, sample.end());
        return *at;
    };
    double low = percentile(2);
    double high = percentile(98);
    if (ramp == Ramp::diverging) {
        const double spread = std::max(centre - low, high - centre);
        // A positive centre is that of amounts, which stop at 0 however far their upper tail goes.
        const double half = centre > 0 ? std::min(spread, centre) : spread;
        low = centre - half;
        high = centre + half;
    }
    if (ramp == Ramp::share) std::tie(low, high) = std::pair(0.0, std::max(high, 0.06));
    const double step = round_step(std::max(high - low, 1e-6 * std::abs(low) + 1e-30) / 6);
    low_ = step * std::round(low / step);
    high_ = std::max(step * std::round(high / step), low_ + step);
    clips_low_ = percentile(0) < low_;
    clips_high_ = percentile(100) > high_;
}

Colour ColourScale::at(double value) const {
    const int last = static_cast<int>(colours_.size()) - 1;
    const double position = last * std::clamp((value - low_) / (high_ - low_), 0.0, 1.0);
    const int below = std::min(static_cast<int>(position), last - 1);
    const auto mixed = [&](Index channel) {
        return static_cast<std::uint8_t>(
            std::lround(std::lerp(colours_[below][channel], colours_[below + 1][channel], position - below)));
    };
    return {mixed(0), mixed(1), mixed(2)};
}

}  // namespace potential
