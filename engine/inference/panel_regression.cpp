#include "inference/panel_regression.h"

#include <atomic>
#include <map>

#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "base/tuning.h"
#include "inference/bobyqa.h"
#include "inference/closure_regression.h"
#include "inference/competition_test.h"
#include "inference/fixed_effects.h"
#include "inference/grids.h"
#include "model/noise.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// Decisions rest on these, so they must not hang on the number of draws asked for.
constexpr Index replicate_count = 999;
/// Each divides the step of the grid by about four.
constexpr Index refinements = 3;
/// An outlier is off by so many times the residual that a tenth of them exceed. Real outlets' changes have long tails,
/// and the largest are often what a closure next door brought, so only the grossest are trimmed.
constexpr double outlier_residuals = 15;
constexpr Index trimming_passes = 2;
constexpr std::array ramp_times{0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0};

/// The regression over some rows with a positive volume, with the fixed effects and the ramp-up taken out.
class Within {
public:
    arma::vec log_volumes;  ///< With those taken out.

    Within(const Panel& panel, Indices used, const Progress& progress)
        : panel_(panel), used_(std::move(used)), fixed_(panel, used_), progress_(progress.silent()) {
        const Competitors all = competitors(panel.rows);
        for (const Indices& open : panel.by_period) competition_.emplace_back(open_.emplace_back(pick(all, open)));
        raw_ = fixed_.residuals(arma::log(arma::vec(pick(panel.rows.volumes, used_))));
        ramp_.zeros(used_.size());
        for (const double time : ramp_times) {
            const arma::vec column =
                fixed_.residuals(each(used_, [&](Index i) { return age_decay(panel.rows.ages[i], time); }));
            const double length = arma::norm(column);
            // Less than this is not even one outlet's first year.
            if (length < 0.1 || std::abs(arma::dot(column, raw_)) / length <= std::abs(arma::dot(ramp_, raw_)))
                continue;
            ramp_ = column / length;
            ramp_length_ = length;
            ramp_time_ = time;
        }
        log_volumes = less_ramp(raw_);
    }

    const Indices& used() const { return used_; }
    arma::vec per_outlet(const arma::vec& values) const { return fixed_.per_outlet(values); }
    arma::vec residuals(const arma::vec& values) const { return less_ramp(fixed_.residuals(values)); }

    /// The competition index: a row per row used, and a column per decay.
    arma::mat index(const std::vector<Decay>& decays) const {
        arma::mat all(panel_.rows.size(), decays.size());
        parallel_for(open_.size(), [&](Index t) {
            if (std::none_of(used_.begin(), used_.end(), [&](Index i) { return panel_.rows.periods[i] == t; })) return;
            all.rows(to_uvec(panel_.by_period[t])) = competition_[t].at({open_[t], true}, decays, progress_);
        });
        return all.rows(to_uvec(used_));
    }

    /// The ramp and its time, beside these values of log g.
    std::pair<double, double> ramp(const arma::vec& log_factors) const {
        return {arma::dot(ramp_, raw_ - log_factors) / ramp_length_, ramp_time_};
    }

private:
    arma::vec less_ramp(const arma::vec& values) const { return values - arma::dot(ramp_, values) * ramp_; }

    const Panel& panel_;
    Indices used_;
    FixedEffects fixed_;
    Progress progress_;
    std::vector<Competitors> open_;  // For each period, as is the next.
    std::vector<CompetitionIndex> competition_;
    arma::vec raw_;   // The log volumes less the fixed effects.
    arma::vec ramp_;  // Its column, likewise and of length 1; or 0 if there is none.
    double ramp_length_ = 1;
    double ramp_time_ = 1;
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

/// Each outlet's sums for a grid of decays, from which any replicate is fitted at once.
struct OutletSums {
    std::vector<Decay> decays;
    arma::mat xx;
    arma::mat xy;

    OutletSums(const Within& within, Index outlets, std::vector<Decay> all)
        : decays(std::move(all)), xx(outlets, decays.size()), xy(outlets, decays.size()) {
        const Index step = std::max<Index>(tuning::most_held(within.used().size()), 6);
        for (Index first = 0; first < decays.size(); first += step) {
            const arma::mat index =
                within.index({&decays[first], decays.data() + std::min(first + step, decays.size())});
            parallel_for(index.n_cols, [&](Index k) {
                const arma::vec x = within.residuals(index.col(k));
                xx.col(first + k) = within.per_outlet(arma::square(x));
                xy.col(first + k) = within.per_outlet(x % within.log_volumes);
            });
        }
    }

    /// With each outlet counted so many times: the best of all, and the best with the grid's first rival weight.
    std::array<Parameters, 2> best(const arma::rowvec& counts, Interval strengths) const {
        const arma::rowvec squares = counts * xx;
        const arma::rowvec products = counts * xy;
        std::array<Parameters, 2> found;
        std::array most{-infinity, -infinity};
        for (Index k = 0; k < decays.size(); ++k) {
            const Slope fitted = slope(squares[k], products[k], strengths);
            for (Index f = 0; f < (decays[k].rival_weight == decays[0].rival_weight ? 2U : 1U); ++f) {
                if (fitted.saved <= most.at(f)) continue;
                most.at(f) = fitted.saved;
                found.at(f) = {.decay = decays[k], .strength = fitted.strength};
            }
        }
        return found;
    }

    double p_value(Interval strengths, std::uint64_t seed, const Progress& progress) const {
        const arma::rowvec scale = 1 / (arma::sqrt(arma::sum(arma::square(xy), 0)) + 1e-12);
        const auto statistic = [&](const arma::rowvec& signs) {
            const arma::rowvec z = (signs * xy) % scale;
            return strengths.high > 0 ? arma::abs(z).max() : -z.min();
        };
        const double observed = statistic(arma::ones<arma::rowvec>(xy.n_rows));
        std::atomic<Index> as_large = 0;
        parallel_for(replicate_count, progress.silent(), [&](Index b) {
            Random random(seed, Stream::signs, b);
            arma::rowvec signs(xy.n_rows);
            signs.imbue([&] { return random.uniform() < 0.5 ? -1.0 : 1.0; });
            as_large += statistic(signs) >= observed - 1e-9 ? 1 : 0;
        });
        return real(as_large + 1) / real(replicate_count + 1);
    }
};

/// The grid's best cell, then the resamples'. The rival weight is 1 unless 95% of those prefer less.
std::pair<Parameters, std::vector<Parameters>> resample(const OutletSums& sums, Interval strengths,
                                                        const Options& options, const Progress& progress) {
    std::vector<std::array<Parameters, 2>> refits(std::max(options.draws, replicate_count + 1));
    parallel_for(refits.size(), progress.silent(), [&](Index b) {
        Random random(options.seed, Stream::changes, b);
        arma::rowvec counts(sums.xx.n_rows, arma::fill::zeros);
        for (Index i = 0; i < counts.size(); ++i) counts[random.below(counts.size())] += 1;
        refits[b] = sums.best(counts, strengths);
    });
    const Index less = where(refits.size(), [&](Index b) { return refits[b][0].decay.rival_weight < 1; }).size();
    const Index which = real(less) >= (1 - significance_level) * real(refits.size()) ? 0 : 1;
    return {sums.best(arma::ones<arma::rowvec>(sums.xx.n_rows), strengths).at(which),
            each(refits, [&](const auto& both) { return both.at(which); })};
}

/// From a cell of the grid to the best decay near it.
Parameters optimised(const Within& within, const Bounds& bounds, const Parameters& start) {
    const ParameterList axes = bounds.free(decay_parameters);
    Parameters best;
    double most = -infinity;
    const auto height = [&](const Values& at) {
        const Decay decay = bounds.moved(axes, at, start).decay;
        const arma::vec x = within.residuals(within.index({decay}));
        const Slope fitted = slope(arma::dot(x, x), arma::dot(x, within.log_volumes), bounds.strengths());
        if (fitted.saved > most) best = {.decay = decay, .strength = fitted.strength};
        most = std::max(most, fitted.saved);
        return fitted.saved;
    };
    height(bounds.positions(axes, start));
    maximise(height, bounds.positions(axes, start), {.step = 0.02, .tolerance = 1e-5});
    return best;
}

/// Of the slope of the log volumes on x, with outlets as clusters.
double standard_error(const Within& within, const arma::vec& x, double slope) {
    return arma::norm(within.per_outlet(x % (within.log_volumes - slope * x))) / arma::dot(x, x);
}

/// Compares the periods before and after one in which outlets opened, since that one is traded only in part.
/// Where other owners' outlets weigh less, only the openings of an outlet's own owner count.
std::vector<OpeningEffect> opening_effects(const Panel& panel, const Indices& used, const arma::vec& observed,
                                           const arma::vec& modelled, const Decay& decay) {
    const Outlets& rows = panel.rows;
    const double range = decay.range;
    const auto side = [&](Index i) { return decay.rival_weight < 1 ? rows.owners[i] : "all"; };
    std::map<std::pair<Index, Index>, Index> row_of;
    for (Index i = 0; i < used.size(); ++i) row_of[{panel.outlet[used[i]], rows.periods[used[i]]}] = i;
    const double unit = std::pow(10, std::floor(std::log10(range)));
    const double round_range = std::round(range / unit) * unit;
    const Values edges{0, round_range / 2, round_range, 2 * round_range, 4 * round_range, infinity};
    std::vector<Values> seen(edges.size() - 1);
    std::vector<Values> expected(seen.size());
    const Index periods = panel.by_period.size();
    for (Index t = 1; t < periods; ++t) {
        std::map<std::string, Points> opened;
        for (const Index i : panel.by_period[t]) {
            if (panel.first_period[panel.outlet[i]] == t && !side(i).empty()) opened[side(i)].push_back(rows.places[i]);
        }
        std::map<std::string, Nearest> nearest;
        for (const Index i : panel.by_period[t]) {
            const auto before = row_of.find({panel.outlet[i], t - 1});
            const auto after = row_of.find({panel.outlet[i], std::min(t + 1, periods - 1)});
            if (before == row_of.end() || after == row_of.end()) continue;
            const Nearest& openings = nearest.try_emplace(side(i), opened[side(i)]).first->second;
            const double metres = openings.distance_from(rows.places[i]);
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

/// The rows whose residuals are far from those of their outlet's other rows, and far beyond the residuals' own tail.
Indices outlier_rows(const Panel& panel, const Indices& used, const arma::vec& residuals) {
    const double limit = std::max(std::log(2), outlier_residuals * quantile(to_values(arma::abs(residuals)), 0.9));
    std::vector<Indices> by_outlet(panel.outlet_count);
    for (Index k = 0; k < used.size(); ++k) by_outlet[panel.outlet[used[k]]].push_back(k);
    Indices outliers;
    for (const Indices& own : by_outlet) {
        if (own.size() < 2 || arma::range(residuals(to_uvec(own))) <= limit) continue;
        for (const Index k : own) {
            const Indices others = among(own, [&](Index j) { return j != k; });
            if (std::abs(residuals[k] - median(to_values(residuals(to_uvec(others))))) > limit)
                outliers.push_back(used[k]);
        }
    }
    return ascending_set(outliers);
}

/// Its outliers are those that it finds among the rows used.
std::optional<PanelEstimate> regress_rows(const Panel& panel, const Indices& used, const Bounds& bounds,
                                          const Options& options, const Progress& progress) {
    if (used.empty()) return {};
    const Within within(panel, used, progress);
    const OutletSums sums(within, panel.outlet_count, panel_decays(bounds));
    // Less than this is not even one rival opening at a distance where f is 0.1.
    if (arma::sum(sums.xx, 0).max() < 0.005) return {};

    auto [start, draws] = resample(sums, bounds.strengths(), options, progress);
    std::vector<Decay> grid = sums.decays;
    for (Index pass = 0; pass < refinements; ++pass) {
        grid = finer_panel_decays(bounds, grid, draws);
        if (grid.empty()) break;
        std::tie(start, draws) = resample({within, panel.outlet_count, grid}, bounds.strengths(), options, progress);
    }
    const Parameters best = optimised(within, bounds, start);
    const arma::vec index = within.index({best.decay});
    const arma::vec x = within.residuals(index);
    PanelEstimate result{{.periods = panel.by_period.size(),
                          .strength = best.strength,
                          .standard_error = standard_error(within, x, best.strength),
                          .decay = best.decay,
                          .draws = std::move(draws),
                          .effects = opening_effects(panel, used, within.log_volumes, best.strength * x, best.decay)}};
    Changes& changes = result.changes;
    for (Index outlet = 0; outlet < panel.outlet_count; ++outlet) {
        changes.openings += panel.first_period[outlet] > 0 ? 1 : 0;
        changes.closures += panel.last_period[outlet] + 1 < changes.periods ? 1 : 0;
    }
    if (is_free(bounds.strengths())) result.p_value = sums.p_value(bounds.strengths(), options.seed, progress);
    result.kept = !needs_evidence(options) || result.p_value <= significance_level;
    // Some range nearly always looks negative, so the resamples alone can look significant.
    for (Index b = 0; b < changes.draws.size() && !result.kept; ++b) {
        if (evenly(b, 0, 0.5) < null_share) changes.draws[b].strength = 0;
    }
    changes.interval = central_interval(each(changes.draws, &Parameters::strength));
    result.on_longest_range = bounds.reached(Parameter::interaction_range, best) == 1;
    std::tie(changes.ramp, changes.ramp_time) = within.ramp((result.kept ? best.strength : 0) * index);
    result.outlier_rows = outlier_rows(panel, used, within.log_volumes - best.strength * x);
    return result;
}

}  // namespace

std::optional<PanelEstimate> regress_panel(const Panel& panel, const Bounds& bounds, const Options& options,
                                           const Progress& progress) {
    Indices outliers;
    for (Index pass = 0;; ++pass) {
        const Indices used = where(panel.rows.size(), [&](Index i) {
            return panel.rows.volumes[i] > 0 && !std::binary_search(outliers.begin(), outliers.end(), i);
        });
        std::optional<PanelEstimate> result = regress_rows(panel, used, bounds, options, progress);
        if (!result) return {};
        if (result->outlier_rows.empty() || pass == trimming_passes) {
            result->outlier_rows = std::move(outliers);
            return result;
        }
        append(outliers, result->outlier_rows);
        outliers = ascending_set(std::move(outliers));
    }
}

NeighbourTest test_neighbours(const Panel& panel, Index before, const Fit& fit, const Progress& progress) {
    const Indices used = where(panel.rows.size(), [&](Index i) {
        const Index period = panel.rows.periods[i];
        return panel.rows.volumes[i] > 0 && (period == before || period + 1 == panel.by_period.size());
    });
    const std::optional<Diversion> diversion = fit.changes ? fit.changes->diversion : std::nullopt;
    if (!(fit.interacts() || diversion) || used.empty()) return {};
    const Within within(panel, used, progress);
    arma::vec forecast = fit.estimate.strength * within.index({fit.estimate.decay});
    if (diversion)
        forecast += arma::vec(pick(gains_beyond_index(panel, before, fit.estimate, *diversion, progress), used));
    const arma::vec x = within.residuals(forecast);
    const arma::vec& y = within.log_volumes;
    // An outlet's two rows each hold half of its change.
    const Index cases = arma::accu(within.per_outlet(arma::abs(x)) >= 0.01);
    if (cases < 2 || y.is_zero()) return {};
    const double slope = arma::dot(x, y) / arma::dot(x, x);
    return {cases, slope, standard_error(within, x, slope), 1 - arma::dot(y - x, y - x) / arma::dot(y, y)};
}

}  // namespace gpm
