#include "gpm/surface.h"

#include "algebra/blas.h"
#include "algebra/kernels.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/ensemble.h"

namespace gpm {
namespace {

using kernels::strip;

/// More draws than this move an SD by under 2%.
constexpr Index most_map_draws = 1000;

/// The map on the model's scale, in the batch's order.
struct Mapped {
    Values potential;
    Values conditional;
    Anchor anchor;
};

/// Turns the strips of some draws into SDs and the sales interval.
template <class T>
void write_spread(const Fit& fit, const std::vector<Parameters>& draws,
                  const std::vector<typename Ensemble<T>::Strips>& strips, const Mapped& mapped, Index first,
                  std::span<const Index> sites, Estimates& out) {
    std::array<T, 2 * strip> map{};
    std::array<T, kernels::sum_count * strip> sums{};
    std::copy_n(&mapped.potential[first], sites.size(), map.begin());
    std::copy_n(&mapped.conditional[first], sites.size(), map.begin() + strip);
    for (Index d = 0; d < draws.size(); ++d) {
        kernels::add_moments<T>(draws[d], fit.logarithmic,
                                {strips[d].mean, strips[d].unexplained, strips[d].crowding, map.data(), sums.data()});
    }
    // Where competition was dropped for want of evidence, the true potential can only be higher than the map, and by a
    // factor. The SD is then widened until 1.96 of it reaches the upper end of the logarithm's interval.
    const bool lopsided =
        fit.logarithmic && !fit.interacts() &&
        std::any_of(draws.begin(), draws.end(), [](const Parameters& draw) { return draw.strength != 0; });
    const double share = 1 / real(draws.size());
    std::array<double, 3 * strip> sales{};
    for (Index i = 0; i < sites.size(); ++i) {
        const auto average = [&](kernels::Sum sum) { return share * sums[sum * strip + i]; };
        const Index site = sites[i];
        double error = std::sqrt(average(kernels::potential_error));
        if (lopsided) error = std::expm1(std::min(z95 * error, 20.0)) / z95;
        out.potential_sd[site] = error * (fit.logarithmic ? out.potential[site] : 1);
        out.conditional_sd[site] =
            std::sqrt(average(kernels::conditional_error)) * (fit.logarithmic ? out.conditional[site] : 1);
        const double shift = average(kernels::conditional_shift);
        const double reach = z95 * std::sqrt(std::max(0.0, average(kernels::conditional_error) - square(shift) +
                                                               average(kernels::sales_noise)));
        sales[i] = mapped.conditional[first + i] + shift;
        sales[strip + i] = sales[i] - reach;
        sales[2 * strip + i] = sales[i] + reach;
    }
    if (fit.logarithmic) kernels::exponentials(sales.data(), sales.size());
    for (Index i = 0; i < sites.size(); ++i) {
        out.sales_median[sites[i]] = sales[i];
        out.sales_low[sites[i]] = sales[strip + i];
        out.sales_high[sites[i]] = sales[2 * strip + i];
    }
}

/// One draw's strips of potential and of conditional potential.
template <class T>
std::array<double, 2 * strip> plug_in(const Fit& fit, const Parameters& draw,
                                      const typename Ensemble<T>::Strips& strips) {
    std::array<double, 2 * strip> values{};
    const double half_variance = draw.latent_variance() / 2;
    for (Index i = 0; i < strip; ++i) {
        values[i] = strips.mean[i] + (fit.logarithmic ? half_variance * strips.unexplained[i] : 0);
        values[strip + i] = draw.strength * strips.crowding[i];
    }
    kernels::exponentials(values.data() + (fit.logarithmic ? 0 : strip), fit.logarithmic ? 2 * strip : strip);
    for (Index i = 0; i < strip; ++i) {
        values[i] *= fit.lift;
        values[strip + i] *= values[i];
    }
    return values;
}

/// The published SDs: the spread of the surfaces that the draws would have mapped.
template <class T>
void write_plug_in_spread(const Fit& fit, const std::vector<Parameters>& draws,
                          const std::vector<typename Ensemble<T>::Strips>& strips, std::span<const Index> sites,
                          Estimates& out) {
    const auto origin = plug_in<T>(fit, draws[0], strips[0]);
    std::array<double, 2 * strip> totals{};
    std::array<double, 2 * strip> squares{};
    for (Index d = 1; d < draws.size(); ++d) {
        const auto values = plug_in<T>(fit, draws[d], strips[d]);
        for (Index i = 0; i < values.size(); ++i) {
            totals[i] += values[i] - origin[i];
            squares[i] += square(values[i] - origin[i]);
        }
    }
    const double n = real(draws.size());
    const auto sd = [&](Index i) {
        return std::sqrt(std::max(0.0, squares[i] - square(totals[i]) / n) / std::max(n - 1, 1.0));
    };
    for (Index i = 0; i < sites.size(); ++i) {
        out.potential_sd[sites[i]] = sd(i);
        out.conditional_sd[sites[i]] = sd(strip + i);
    }
}

}  // namespace

struct Surface::State {
    const Fit& fit;
    Detail detail;
    Ensemble<double> map;
    bool anchored = false;
    // Draws run in single precision, unless a field has too little noise to bear it.
    std::optional<Ensemble<float>> quick_draws;
    std::optional<Ensemble<double>> precise_draws;

    State(const Fit& model, Detail wanted, const Progress& progress)
        : fit(model), detail(wanted), map(fit, {fit.estimate}, map_fineness(fit), progress) {
        if (detail == Detail::values || fit.draws.empty()) return;
        std::vector<Parameters> draws = some_draws(fit, most_map_draws);
        anchored = draw_fineness(fit).groups > 0;
        const auto delicate = [&](const Parameters& draw) {
            const bool rough =
                draw.field.correlation == Correlation::exponential && draw.field.range < 30 * fit.spacing;
            return (draw.field.noise_share < 1e-3 && !rough) || !(draw.variance > 1e-20 && draw.variance < 1e24);
        };
        if (fit.options.noise_share == 0.0 || (anchored && delicate(fit.estimate)) ||
            std::any_of(draws.begin(), draws.end(), delicate)) {
            precise_draws.emplace(fit, std::move(draws), draw_fineness(fit), progress, anchored);
        } else {
            quick_draws.emplace(fit, std::move(draws), draw_fineness(fit), progress, anchored);
        }
    }

    template <class T>
    void add_spread(const Ensemble<T>& draws, const Batch& batch, const Mapped& mapped, Estimates& out) const {
        const auto write = [&](Index first, Index count, const auto& strips) {
            write_spread<T>(fit, draws.draws(), strips, mapped, first, {&batch.site[first], count}, out);
            if (is_plug_in(fit)) write_plug_in_spread<T>(fit, draws.draws(), strips, {&batch.site[first], count}, out);
        };
        draws.visit(batch, write, anchored ? &mapped.anchor : nullptr);
    }

    Estimates at(const Sites& sites, bool are_outlets) const {
        const blas::SingleThread guard;
        const Batch batch(fit, sites, are_outlets);
        const Values blank(sites.size(), unknown);
        Estimates out{blank, blank, blank, batch.beyond, {}, {}, {}, {}, {}};
        if (detail == Detail::uncertainty) {
            for (Values* list :
                 {&out.potential_sd, &out.conditional_sd, &out.sales_low, &out.sales_median, &out.sales_high})
                *list = blank;
        }
        const Values room(anchored ? batch.site.size() : 0);
        Mapped mapped{Values(batch.site.size()), Values(batch.site.size()), {room, room}};
        const Parameters& estimate = fit.estimate;
        const double per_latent_sd = 1 / estimate.latent_sd();
        map.visit(batch, [&](Index first, Index count, const auto& strips) {
            const auto values = plug_in<double>(fit, estimate, strips[0]);
            for (Index i = 0; i < count; ++i) {
                const Index site = batch.site[first + i];
                out.potential[site] = values[i];
                out.conditional[site] = values[strip + i];
                out.latent[site] = (strips[0].mean[i] - strips[0].trend[i]) * per_latent_sd;
                mapped.potential[first + i] = strips[0].mean[i];
                mapped.conditional[first + i] =
                    fit.logarithmic ? strips[0].mean[i] + estimate.strength * strips[0].crowding[i] : values[strip + i];
                if (!anchored) continue;
                mapped.anchor.local[first + i] = strips[0].mean[i] - strips[0].trend[i];
                mapped.anchor.unexplained[first + i] = strips[0].unexplained[i];
            }
            if (detail == Detail::uncertainty && fit.draws.empty()) {
                write_spread<double>(fit, map.draws(), strips, mapped, first, {&batch.site[first], count}, out);
            }
        });
        if (quick_draws) add_spread(*quick_draws, batch, mapped, out);
        if (precise_draws) add_spread(*precise_draws, batch, mapped, out);
        return out;
    }
};

Surface::Surface(const Fit& fit, Detail detail, const Progress& progress) {
    const blas::SingleThread guard;
    state_ = std::make_unique<State>(fit, detail, progress);
}

Surface::~Surface() = default;

Estimates Surface::at(const Sites& sites) const {
    return state_->at(completed(state_->fit, sites), false);
}

Estimates Surface::at_outlets(const Indices& outlets) const {
    return state_->at(as_sites(state_->fit.outlets, state_->fit.forms).rows(outlets), true);
}

double opaqueness(const Estimates& estimates, double area) {
    double total = 0;
    for (Index i = 0; i < estimates.potential.size(); ++i) {
        if (known(estimates.potential[i])) total += square(estimates.potential[i] - estimates.conditional[i]);
    }
    return total * area;
}

bool knows_label(const Fit& fit, Index attribute, const std::string& label) {
    const Labels& labels = fit.outlets.attributes[attribute].labels;
    return std::any_of(fit.observed.begin(), fit.observed.end(), [&](Index i) { return labels[i] == label; });
}

}  // namespace gpm
