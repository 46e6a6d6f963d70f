#include "base/statistics.h"

#include <boost/math/distributions/normal.hpp>

namespace gpm {

double quantile(Values values, double share) {
    std::erase_if(values, [](double value) { return !known(value); });
    if (values.empty()) return unknown;
    const double position = share * real(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
    std::nth_element(values.begin(), below, values.end());
    const double past = position - std::floor(position);
    return past == 0 ? *below : *below + past * (*std::min_element(below + 1, values.end()) - *below);
}

Interval central_interval(const Values& values) {
    return {quantile(values, 0.025), quantile(values, 0.975)};
}

Interval range_of(const Values& values) {
    Interval range;
    for (const double value : values) range = {std::fmin(range.low, value), std::fmax(range.high, value)};
    return range;
}

double normal_cdf(double z) {
    return 0.5 * std::erfc(-z / std::sqrt(2.0));
}

double normal_quantile(double share) {
    return boost::math::quantile(boost::math::normal(), std::clamp(share, 1e-12, 1 - 1e-12));
}

double r_squared(const Values& observed, const Values& forecast) {
    const double centre = mean(observed);
    double missed = 0;
    double total = 0;
    for (Index i = 0; i < observed.size(); ++i) {
        missed += square(observed[i] - forecast[i]);
        total += square(observed[i] - centre);
    }
    return total > 0 ? 1 - missed / total : unknown;
}

Values normalised(const Values& log_weights) {
    const double top = range_of(log_weights).high;
    Values weights;
    weights.reserve(log_weights.size());
    for (const double value : log_weights) weights.push_back(std::isfinite(value) ? std::exp(value - top) : 0);
    const double total = sum(weights);
    for (double& weight : weights) weight = total > 0 ? weight / total : 1 / real(weights.size());
    return weights;
}

std::pair<Index, double> locate(const Values& weights, double share) {
    double left = share * sum(weights);
    Index last = 0;
    for (Index i = 0; i < weights.size(); ++i) {
        if (weights[i] <= 0) continue;
        if (left < weights[i]) return {i, left / weights[i]};
        left -= weights[i];
        last = i;
    }
    return {last, 1};
}

}  // namespace gpm
