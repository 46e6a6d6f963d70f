#include "prediction/draw_predictor.h"

#include "base/statistics.h"
#include "model/priors.h"
#include "prediction/shared_ranges.h"

namespace gpm {
namespace {

using kernels::strip;

/// Where competition was dropped for want of evidence, the true potential can only be higher than the map.
bool has_one_sided_error(const Fit& fit, const std::vector<Parameters>& draws) {
    const auto interacts = [](const Parameters& draw) { return draw.strength != 0; };
    return !fit.interacts() && std::any_of(draws.begin(), draws.end(), interacts);
}

template <class T>
void write_total_errors(const Predictor& predictor, const std::vector<Parameters>& draws,
                        const std::vector<kernels::Kriged<T>>& strips, const Batch& batch, const Map& map, Index first,
                        Index count, Estimates& out) {
    const Fit& fit = predictor.fit();
    const std::span sites(&batch.site[first], count);
    const Response response(fit);
    kernels::Moments<T> sums;
    std::copy_n(map.mean.memptr() + first, strip, sums.potential.begin());
    std::copy_n(map.conditional.memptr() + first, strip, sums.conditional.begin());
    for (Index d = 0; d < draws.size(); ++d) kernels::add_moments(draws[d], response, strips[d], sums);
    const bool one_sided = has_one_sided_error(fit, draws);
    const double share = 1 / real(draws.size());
    std::array<double, 3 * strip> sales{};
    for (Index i = 0; i < sites.size(); ++i) {
        const Index site = sites[i];
        const SiteNoise& noise = batch.noise_at(first + i);
        const double unseen = noise.unseen * fit.estimate.variance;
        const double factor = unseen == 0 ? 1 : response.slope_by_u(fit.estimate.strength * map.index[first + i]);
        double error = std::sqrt(share * sums.potential_squares[i] + unseen);
        if (one_sided) error = response.upper_sd(error);
        const double squares = share * sums.conditional_squares[i] + square(factor) * unseen;
        out.potential_sd[site] = response.volume_sd(error, out.potential[site]);
        out.conditional_sd[site] = response.volume_sd(std::sqrt(squares), out.conditional[site]);
        // With priors, the estimate is the middle of the distribution. Without, it may be far from the draws' middle.
        const double shift = uses_priors(fit.options) ? 0 : share * sums.conditional_shift[i];
        const auto reach = [&](double weight) {
            return z95 * std::sqrt(std::max(0.0, squares - square(shift) + weight * share * sums.noise[i]));
        };
        const double middle = map.conditional[first + i] + noise.level;
        sales[i] = fit.centred ? middle : middle + shift;
        sales[strip + i] = middle + shift - reach(noise.weight);
        sales[2 * strip + i] = middle + shift + reach(noise.upper_weight);
    }
    response.to_volumes(sales);
    for (double& value : sales) value = std::max(value, predictor.lowest());
    for (Index i = 0; i < sites.size(); ++i) {
        out.sales_median[sites[i]] = sales[i];
        out.sales_low[sites[i]] = sales[strip + i];
        out.sales_high[sites[i]] = sales[2 * strip + i];
    }
}

template <class T>
void write_plug_in_sds(const Predictor& predictor, const std::vector<Parameters>& draws,
                       const std::vector<kernels::Kriged<T>>& strips, const Batch& batch, Index first, Index count,
                       Estimates& out) {
    const std::span sites(&batch.site[first], count);
    const auto origin = predictor.potentials(draws[0], strips[0], batch, first);
    std::array<double, 2 * strip> totals{};
    std::array<double, 2 * strip> squares{};
    for (Index d = 1; d < draws.size(); ++d) {
        const auto values = predictor.potentials(draws[d], strips[d], batch, first);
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

bool is_plug_in(const Fit& fit) {
    switch (fit.options.uncertainty) {
        case Uncertainty::total:
        case Uncertainty::kriging:
            return false;
        case Uncertainty::bootstrap:
        case Uncertainty::asymptotic:
            break;
    }
    return !fit.draws.empty();
}

std::vector<Parameters> usable_draws(const Fit& fit) {
    if (fit.draws.empty()) return {fit.estimate};
    // Each holds its residuals, and more than 1,000 move an SD by under 2%.
    const Index most = std::clamp<Index>(tuning::most_held(fit.observed.size()), 24, 1000);
    return pick(fit.draws, spread_over(fit.draws.size(), std::min(fit.draws.size(), most)));
}

tuning::PatchResolution draw_patches(const Fit& fit) {
    return tuning::draw_patches(fit.observed.size(), fit.neighbours == 0 && !is_plug_in(fit));
}

DrawPredictor::DrawPredictor(const Predictor& predictor, const Progress& progress)
    : predictor_(predictor), draws_(usable_draws(predictor.fit())) {
    const Fit& fit = predictor.fit();
    if (fit.draws.empty()) return;
    Shortcuts shortcuts{draw_patches(fit)};
    if (predictor.cell() > 0) {
        shortcuts = {tuning::draw_patches(fit.observed.size(), false),
                     tuning::draw_lattice(fit.spacing, predictor.cell(), is_plug_in(fit))};
        // Unless the scale skews, those SDs read no variance, and for the sales' interval the estimate's will do.
        shortcuts.variance = !is_plug_in(fit) || Response(fit).skews();
        if (is_plug_in(fit))
            draws_ = with_shared_ranges(std::move(draws_),
                                        tuning::shared_covariances(fit.observed.size(), shortcuts.variance));
    }
    const bool is_exact = shortcuts.patches.groups == 0 && shortcuts.lattice == 0 && shortcuts.variance;
    ensemble_.emplace(fit, draws_, is_exact ? nullptr : &fit.estimate, shortcuts, true, progress);
}

Estimates DrawPredictor::with_uncertainty(const Batch& batch, Map map, arma::mat* means) const {
    const Fit& fit = predictor_.fit();
    Estimates out = std::exchange(map.estimates, {});
    for (Values* list : {&out.potential_sd, &out.conditional_sd, &out.sales_low, &out.sales_median, &out.sales_high})
        list->assign(out.potential.size(), unknown);
    if (means != nullptr) means->zeros(draws_.size(), out.potential.size());
    const Response response(fit);
    visit(batch, map, [&](Index first, Index count, const auto& strips) {
        write_total_errors(predictor_, draws_, strips, batch, map, first, count, out);
        if (is_plug_in(fit)) write_plug_in_sds(predictor_, draws_, strips, batch, first, count, out);
        for (Index d = 0; means != nullptr && d < draws_.size(); ++d) {
            for (Index i = 0; i < count; ++i)
                means->at(d, batch.site[first + i]) =
                    response.with_competition(strips[d].mean[i], draws_[d].strength * strips[d].index[i]);
        }
    });
    return out;
}

}  // namespace gpm
