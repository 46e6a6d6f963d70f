#include "inference/grids.h"

#include <set>

#include "base/statistics.h"
#include "base/tuning.h"

namespace gpm {
namespace {

Values middles(Index cells, Interval stretch = {0, 1}) {
    return each(first_indices(cells),
                [&](Index k) { return std::lerp(stretch.low, stretch.high, (real(k) + 0.5) / real(cells)); });
}

/// Every combination of the positions that `along` gives for each of the free `axes`.
std::vector<Parameters> product_grid(const Bounds& bounds, const Parameters& start, const ParameterList& axes,
                                     const std::function<Values(Parameter)>& along) {
    std::vector<Parameters> grid{bounds.clamped(start)};
    for (const Parameter axis : bounds.free(axes)) {
        const Values positions = along(axis);
        std::vector<Parameters> finer;
        for (const Parameters& cell : grid) {
            for (const double position : positions) finer.push_back(bounds.moved({axis}, {position}, cell));
        }
        grid = std::move(finer);
    }
    return grid;
}

ParameterList panel_axes() {
    ParameterList axes = decay_parameters;
    axes.push_back(Parameter::rival_weight);
    return axes;
}

}  // namespace

std::vector<CovarianceParameters> covariance_grid(const Bounds& bounds, Correlation correlation, Index ranges,
                                                  Index shares) {
    const auto along = [&](Parameter axis) { return middles(axis == Parameter::noise_share ? shares : ranges); };
    return each(product_grid(bounds, {.field = {correlation}}, covariance_parameters, along), &Parameters::field);
}

std::vector<Decay> search_decays(const Bounds& bounds, double shape, Index volumes) {
    const auto along = [&](Parameter) { return middles(tuning::effort(volumes).interaction_ranges); };
    return each(product_grid(bounds, {.decay = {.shape = shape, .power = 1}}, {Parameter::interaction_range}, along),
                &Parameters::decay);
}

std::vector<Decay> test_decays(const Bounds& bounds, Index volumes) {
    const auto along = [&](Parameter axis) {
        return middles(axis == Parameter::interaction_range ? tuning::effort(volumes).interaction_ranges : 3);
    };
    return each(product_grid(bounds, {}, decay_parameters, along), &Parameters::decay);
}

std::vector<Decay> panel_decays(const Bounds& bounds) {
    const Index ranges = bounds.free(decay_parameters).size() == 1 ? 24 : 12;
    const auto along = [&](Parameter axis) {
        if (axis == Parameter::rival_weight) return Values{1, 0.6, 0.3, 0.1, 0.03, 0};
        const Index count = axis == Parameter::interaction_range ? ranges : 4;
        return each(first_indices(count), [&](Index k) { return real(k) / real(count - 1); });
    };
    return each(product_grid(bounds, {}, panel_axes(), along), &Parameters::decay);
}

std::vector<Decay> finer_panel_decays(const Bounds& bounds, const std::vector<Decay>& grid,
                                      const std::vector<Parameters>& draws) {
    bool is_finer = false;
    const auto along = [&](Parameter axis) {
        const auto position = [&](const Parameters& at) { return bounds.positions({axis}, at)[0]; };
        const Interval drawn = central_interval(each(draws, position));
        std::set<double> inside;
        Interval beside{0, 1};
        for (const Decay& decay : grid) {
            const double at = position({.decay = decay});
            if (at < drawn.low) beside.low = std::max(beside.low, at);
            if (at > drawn.high) beside.high = std::min(beside.high, at);
            if (at >= drawn.low && at <= drawn.high) inside.insert(at);
        }
        if (axis == Parameter::rival_weight && drawn.low == 1) return Values{1};
        if (inside.size() > 2 || (axis != Parameter::rival_weight && axis != Parameter::interaction_range)) {
            inside.insert({beside.low, beside.high});
            return Values(inside.rbegin(), inside.rend());
        }
        is_finer = true;
        return each(first_indices(9), [&](Index k) { return std::lerp(beside.high, beside.low, real(k) / 8); });
    };
    const std::vector<Decay> finer = each(product_grid(bounds, {}, panel_axes(), along), &Parameters::decay);
    return is_finer ? finer : std::vector<Decay>();
}

DecayCells posterior_decays(const Bounds& bounds, const std::vector<Interval>& stretches, Index volumes) {
    const Index axes = stretches.size();
    DecayCells cells;
    const auto along = [&](Parameter axis) {
        const Index count = axes == 1 ? tuning::effort(volumes).posterior_ranges
                                      : (axis == Parameter::interaction_range ? 12 : 8 - axes);
        const Interval stretch = stretches[cells.widths.size()];
        cells.widths.push_back((stretch.high - stretch.low) / real(count));
        return middles(count, stretch);
    };
    cells.decays = each(product_grid(bounds, {}, decay_parameters, along), &Parameters::decay);
    return cells;
}

}  // namespace gpm
