#include "report/amounts.h"

#include <numeric>

namespace potential {
namespace {

/// The last digit worth showing: under a tenth of its interval's width, but its second at least and its third at
/// most.
double rounding_step(double figure, const gpm::Interval& interval) {
    const auto power = [](double value) { return std::pow(10, std::floor(std::log10(value))); };
    const double first = power(std::abs(figure));
    const double width = interval.high - interval.low;
    return width > 0 ? std::clamp(power(width / 10), first / 100, first / 10) : first / 100;
}

}  // namespace

std::string with_unit(const std::string& number, const std::string& unit) {
    const std::string sign = unit.substr(0, unit.find(' '));
    if (sign != "$" && sign != "£" && sign != "€" && sign != "¥") return number + ' ' + unit;
    return std::string(number).insert(std::min(number.find_first_of("0123456789"), number.size()), sign) +
           unit.substr(sign.size());
}

Amounts::Amounts(std::string unit, const gpm::Values& figures, const std::vector<gpm::Interval>& intervals)
    : unit_(std::move(unit)) {
    gpm::Values steps;
    for (Index k = 0; k < figures.size(); ++k) {
        if (std::isnormal(figures[k])) steps.push_back(rounding_step(figures[k], intervals[k]));
    }
    std::sort(steps.begin(), steps.end());
    // Small figures must not vanish beside large ones, nor a few tiny ones give the rest false digits.
    if (!steps.empty()) step_ = std::max(steps[steps.size() / 4], steps.back() / 100);
}

gpm::Values Amounts::adding_up(const gpm::Values& parts, double total) const {
    gpm::Values result = list_of(parts, [&](double part) { return rounded(part); });
    const double lack = std::round((rounded(total) - std::accumulate(result.begin(), result.end(), 0.0)) / step_);
    if (!gpm::known(lack)) return result;
    gpm::Indices order = all_of_size(parts.size());
    // A whole step would distort a small part more than a large one.
    const auto priority = [&](Index k) {
        const double remainder = std::copysign(1.0, lack) * (parts[k] - result[k]) / step_;
        return std::pair(remainder > 0, remainder - step_ / std::abs(parts[k]));
    };
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return priority(a) > priority(b); });
    for (Index k = 0; k < order.size() && static_cast<double>(k) < std::abs(lack); ++k)
        result[order[k]] += std::copysign(step_, lack);
    return result;
}

std::string Amounts::digits(double value) const {
    if (!(std::abs(value) < 1e15)) return shown(value);
    const std::string number = fixed(std::abs(value), std::max(0, static_cast<int>(std::lround(-std::log10(step_)))));
    const Index point = std::min(number.find('.'), number.size());
    return (value < 0 && number_of(number) > 0 ? "−" : "") +
           shown(static_cast<Index>(number_of(number.substr(0, point)))) + number.substr(point);
}

std::string Amounts::part(double value, double as_shown, bool is_change) const {
    if (as_shown == 0 && std::abs(value) > 1e-6 * step_) return "less than " + text(step_);
    return is_change ? change(as_shown) : text(as_shown);
}

std::string Amounts::range_cell(const gpm::Interval& interval) const {
    return gpm::known(interval.low) ? phrase("{} to {}", cell(interval.low), cell(interval.high)) : shown(gpm::unknown);
}

std::string Amounts::range(const gpm::Interval& interval) const {
    const bool is_prefix = !with_unit("0", unit_).starts_with('0');
    return phrase("{} to {}", is_prefix ? text(interval.low) : cell(interval.low), text(interval.high));
}

}  // namespace potential
