#include "inference/panel_regression.h"

#include <map>

#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "inference/bobyqa.h"
#include "inference/grids.h"
#include "model/competition.h"
#include "model/design.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// The rows with a positive volume, and the means of removing outlet and period effects from them.
class FixedEffects {
public:
    FixedEffects(const Panel& panel, const Progress& progress) : panel_(panel), progress_(progress) {
        const Outlets& rows = panel.rows;
        seen_ = where(rows.size(), [&](Index i) { return rows.volumes[i] > 0; });
        outlet_ = pick(panel.outlet, seen_);
        period_ = pick(rows.periods, seen_);
        counts_ = per_outlet(arma::ones(seen_.size()));
        // The normal equations of the period effects, once each outlet's mean is taken out.
        arma::mat normal(panel.by_period.size(), panel.by_period.size());
        for (Index t = 0; t < normal.n_cols; ++t) {
            arma::vec dummy(seen_.size());
            for (Index i = 0; i < seen_.size(); ++i) dummy[i] = period_[i] == t ? 1 : 0;
            normal.col(t) = per_period(less_outlet_means(dummy));
        }
        solver_ = arma::pinv(normal, 1e-8);
        const Competitors all = competitors(rows);
        for (const Indices& open : panel.by_period) competition_.emplace_back(open_.emplace_back(pick(all, open)));
    }

    const Indices& seen() const { return seen_; }
    arma::vec log_volumes() const { return arma::log(arma::vec(pick(panel_.rows.volumes, seen_))); }

    /// A row per row seen, and a column per decay.
    arma::mat index(const std::vector<Decay>& decays) const {
        arma::mat all(panel_.rows.size(), decays.size());
        parallel_for(open_.size(), [&](Index t) {
            all.rows(to_uvec(panel_.by_period[t])) = competition_[t].at({open_[t], true}, decays, progress_);
        });
        return all.rows(to_uvec(seen_));
    }

    arma::vec period_effects(const arma::vec& values) const { return solver_ * per_period(less_outlet_means(values)); }

    arma::vec without_effects(const arma::vec& values) const {
        return less_outlet_means(values - period_effects(values)(to_uvec(period_)));
    }

    arma::vec per_outlet(const arma::vec& values) const { return totals(values, outlet_, panel_.outlet_count); }

private:
    static arma::vec totals(const arma::vec& values, const Indices& group, Index groups) {
        arma::vec sums(groups, arma::fill::zeros);
        for (Index i = 0; i < group.size(); ++i) sums[group[i]] += values[i];
        return sums;
    }

    arma::vec per_period(const arma::vec& values) const { return totals(values, period_, panel_.by_period.size()); }

    arma::vec less_outlet_means(arma::vec values) const {
        const arma::vec sums = per_outlet(values);
        for (Index i = 0; i < outlet_.size(); ++i) values[i] -= sums[outlet_[i]] / counts_[outlet_[i]];
        return values;
    }

    const Panel& panel_;
    const Progress& progress_;
    Indices seen_;
    Indices outlet_;
    Indices period_;
    arma::vec counts_;
    arma::mat solver_;
    std::vector<Competitors> open_;  // For each period, as is the next.
    std::vector<CompetitionIndex> competition_;
};

/// The best strength for these sums, and by how much it lowers the sum of squares.
struct Slope {
    double strength = 0;
    double saved = 0;
};

Slope slope(double xx, double xy, Interval bounds) {
    const double strength = std::clamp(xx > 1e-12 ? xy / xx : 0, bounds.low, bounds.high);
    return {strength, strength * (2 * xy - strength * xx)};
}

/// Each outlet's sums for a set of decays, from which any resample is fitted at once.
struct OutletSums {
    std::vector<Decay> decays;
    arma::mat xx;
    arma::mat xy;

    OutletSums(const FixedEffects& fixed, const arma::vec& change, std::vector<Decay> all) : decays(std::move(all)) {
        const arma::mat index = fixed.index(decays);
        xx.set_size(fixed.per_outlet(change).size(), decays.size());
        xy.set_size(arma::size(xx));
        parallel_for(decays.size(), [&](Index k) {
            const arma::vec x = fixed.without_effects(index.col(k));
            xx.col(k) = fixed.per_outlet(arma::square(x));
            xy.col(k) = fixed.per_outlet(x % change);
        });
    }

    Parameters best(const arma::rowvec& weights, Interval strengths) const {
        const arma::rowvec squares = weights * xx;
        const arma::rowvec products = weights * xy;
        Parameters found;
        double most = -infinity;
        for (Index k = 0; k < decays.size(); ++k) {
            const Slope fitted = slope(squares[k], products[k], strengths);
            if (fitted.saved <= most) continue;
            most = fitted.saved;
            found = {.decay = decays[k], .strength = fitted.strength};
        }
        return found;
    }
};

void resample(const OutletSums& sums, const Bounds& bounds, const Options& options, const Progress& progress,
              Changes& changes) {
    // The interval decides whether the interaction is kept, so it must not hang on a small number of draws.
    std::vector<Parameters> refits(std::max<Index>(options.draws, 1000));
    parallel_for(refits.size(), progress.silent(), [&](Index b) {
        Random random(options.seed, Stream::changes, b);
        arma::rowvec weights(sums.xx.n_rows, arma::fill::zeros);
        for (Index i = 0; i < weights.size(); ++i) weights[random.below(weights.size())] += 1;
        refits[b] = sums.best(weights, bounds.strengths());
    });
    Values strengths;
    for (const Parameters& refit : refits) strengths.push_back(refit.strength);
    changes.interval = central_interval(strengths);
    changes.draws = std::move(refits);
}

/// Compares the periods before and after one in which outlets opened, since that one is traded only in part.
std::vector<OpeningEffect> opening_effects(const Panel& panel, const FixedEffects& fixed, const arma::vec& observed,
                                           const arma::vec& modelled, double range) {
    const Outlets& rows = panel.rows;
    std::map<std::pair<Index, Index>, Index> row_of;
    for (Index i = 0; i < fixed.seen().size(); ++i)
        row_of[{panel.outlet[fixed.seen()[i]], rows.periods[fixed.seen()[i]]}] = i;
    const double unit = std::pow(10, std::floor(std::log10(range)));
    const double round_range = std::round(range / unit) * unit;
    const Values edges{0, round_range / 2, round_range, 2 * round_range, 4 * round_range, infinity};
    std::vector<Values> seen(edges.size() - 1);
    std::vector<Values> expected(seen.size());
    const Index periods = panel.by_period.size();
    for (Index t = 1; t < periods; ++t) {
        const Nearest opened(pick(
            rows.places, among(panel.by_period[t], [&](Index i) { return panel.first_period[panel.outlet[i]] == t; })));
        for (const Index i : panel.by_period[t]) {
            const auto before = row_of.find({panel.outlet[i], t - 1});
            const auto after = row_of.find({panel.outlet[i], std::min(t + 1, periods - 1)});
            if (before == row_of.end() || after == row_of.end()) continue;
            const double metres = opened.distance_from(rows.places[i]);
            const auto band =
                static_cast<Index>(std::upper_bound(edges.begin() + 1, edges.end() - 1, metres) - edges.begin() - 1);
            seen[band].push_back(observed[after->second] - observed[before->second]);
            expected[band].push_back(modelled[after->second] - modelled[before->second]);
        }
    }
    // Outlets far from any opening stand for the market.
    const double market = seen.back().empty() ? 0 : mean(seen.back());
    const double market_expected = seen.back().empty() ? 0 : mean(expected.back());
    std::vector<OpeningEffect> effects;
    for (Index band = 0; band + 1 < seen.size(); ++band) {
        const Index cases = seen[band].size();
        if (cases < 2) continue;
        effects.push_back({{edges[band], edges[band + 1]},
                           cases,
                           mean(seen[band]) - market,
                           arma::stddev(arma::vec(seen[band])) / std::sqrt(real(cases)),
                           mean(expected[band]) - market_expected});
    }
    return effects;
}

}  // namespace

std::optional<PanelEstimate> regress_panel(const Panel& panel, const Bounds& bounds, const Options& options,
                                           const Progress& progress) {
    const FixedEffects fixed(panel, progress);
    if (fixed.seen().empty()) return {};
    const arma::vec log_volumes = fixed.log_volumes();
    const arma::vec change = fixed.without_effects(log_volumes);
    const OutletSums sums(fixed, change, panel_decays(bounds));
    // Less than this is not even one rival opening at a distance where f is 0.1.
    if (arma::sum(sums.xx, 0).max() < 0.005) return {};

    const Parameters start = sums.best(arma::ones<arma::rowvec>(panel.outlet_count), bounds.strengths());
    const ParameterList axes = bounds.free(decay_parameters);
    PanelEstimate result;
    Changes& changes = result.changes;
    double most = -infinity;
    const auto height = [&](const Values& at) {
        const Decay decay = bounds.moved(axes, at, start).decay;
        const arma::vec x = fixed.without_effects(fixed.index({decay}));
        const Slope fitted = slope(arma::dot(x, x), arma::dot(x, change), bounds.strengths());
        if (fitted.saved > most)
            std::tie(most, changes.strength, changes.decay) = std::tie(fitted.saved, fitted.strength, decay);
        return fitted.saved;
    };
    height(bounds.positions(axes, start));
    maximise(height, bounds.positions(axes, start), {.step = 0.02, .tolerance = 1e-5});

    const arma::vec index = fixed.index({changes.decay});
    const arma::vec x = fixed.without_effects(index);
    changes.standard_error = arma::norm(fixed.per_outlet(x % (change - changes.strength * x))) / arma::dot(x, x);
    resample(sums, bounds, options, progress, changes);
    const auto reversed = std::count_if(changes.draws.begin(), changes.draws.end(),
                                        [&](const Parameters& draw) { return draw.strength * changes.strength <= 0; });
    if (is_free(bounds.strengths())) {
        result.p_value = std::min(1.0, 2 * (static_cast<double>(reversed) + 1) / real(changes.draws.size() + 1));
    }

    result.on_longest_range = bounds.reached(Parameter::interaction_range, {.decay = changes.decay}) == 1;
    changes.periods = panel.by_period.size();
    for (Index outlet = 0; outlet < panel.outlet_count; ++outlet) {
        changes.openings += panel.first_period[outlet] > 0 ? 1 : 0;
        changes.closures += panel.last_period[outlet] + 1 < changes.periods ? 1 : 0;
    }
    result.period_effects = to_values(fixed.period_effects(log_volumes - changes.strength * index));
    changes.effects = opening_effects(panel, fixed, change, changes.strength * x, changes.decay.range);
    return result;
}

}  // namespace gpm
