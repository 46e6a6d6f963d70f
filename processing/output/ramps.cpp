#include "output/ramps.h"

namespace potential {
namespace {

QStringList colours_of(Ramp ramp) {
    switch (ramp) {
        case Ramp::sales:  // Viridis
            return {"#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"};
        case Ramp::uncertainty:
            return {"#fff5eb", "#fdd0a2", "#fd8d3c", "#d94801", "#7f2704"};
        case Ramp::diverging:
            return {"#d55e00", "#f3bd5c", "#f0f0f0", "#8ec9ee", "#0072b2"};
        case Ramp::covariate:
        case Ramp::share:
            return {"#e6eff8", "#c6dbef", "#6baed6", "#2171b5", "#08306b"};
    }
    return {};
}

}  // namespace

double round_step(double rough) {
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    return unit * (rough >= 5 * unit ? 5 : (rough >= 2 * unit ? 2 : 1));
}

ColourScale::ColourScale(Ramp ramp, gpm::Values sample, double centre) : ramp_(ramp) {
    for (const QString& name : colours_of(ramp)) colours_ << QColor(name);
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

QColor ColourScale::at(double value) const {
    const int last = static_cast<int>(colours_.size()) - 1;
    const double position = last * std::clamp((value - low_) / (high_ - low_), 0.0, 1.0);
    const int below = std::min(static_cast<int>(position), last - 1);
    const auto mixed = [&](int from, int to) {
        return static_cast<int>(std::lround(std::lerp(from, to, position - below)));
    };
    const QColor& a = colours_[below];
    const QColor& b = colours_[below + 1];
    return {mixed(a.red(), b.red()), mixed(a.green(), b.green()), mixed(a.blue(), b.blue())};
}

}  // namespace potential
