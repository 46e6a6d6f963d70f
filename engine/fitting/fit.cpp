#include "gpm/fit.h"

#include "algebra/blas.h"
#include "core/statistics.h"
#include "estimation/axes.h"
#include "estimation/changes.h"
#include "fitting/conclusion.h"
#include "fitting/screening.h"
#include "gpm/surface.h"
#include "model/terms.h"

namespace gpm {
namespace {

void fit_snapshot(Fit& fit, const Progress& progress) {
    fit.observed = screen(fit.outlets, fit.notes);
    fit.spacing = spacing(fit.outlets.places);
    fit.forms.resize(fit.outlets.covariates.size());
    Explored explored = choose_scale(fit, fit_bounds(fit), progress.part(0, 0.3));
    progress.report(0.3);
    if (fit.options.learn_forms) choose_forms(fit, explored, progress.part(0.3, 0.45));
    conclude(fit, explored, progress.part(0.45, 1));
    for (Index c = 0; c < fit.forms.size(); ++c) {
        std::erase_if(fit.outlets.covariates[c].smoothed,
                      [&](const Smoothed& reading) { return reading.bandwidth != fit.forms[c].bandwidth; });
    }
}

/// Fits the first two thirds of the periods, and forecasts each later opening's first known volume. The forecast is
/// given that period's rivals and the market's growth, so that it is the place that is tested.
Backtest backtest(const History& history, const Values& period_effects, const Fit& whole, const Progress& progress) {
    const Outlets& rows = history.rows;
    const Index last = std::max<Index>(2 * history.by_period.size() / 3, 1) - 1;
    Options options = whole.options;
    options.scale = whole.logarithmic ? Scale::logarithmic : Scale::linear;
    options.optimizer = Optimizer::direct;
    options.uncertainty = Uncertainty::kriging;
    options.diagnose = false;
    if (whole.observed.size() > 300) {
        options.approximation = Approximation::neighbours;
        options.neighbours = 24;
    }
    Fit early;
    try {
        early = fit(rows.rows(where(rows.size(), [&](Index i) { return rows.periods[i] <= last; })), options, progress);
    } catch (const Error&) {
        return {};  // The early periods cannot carry a model.
    }

    const Surface surface(early, Surface::Detail::uncertainty, progress);
    Backtest result{.last_period = rows.period_names[last]};
    std::vector<bool> scored(history.outlet_count);
    Index covered = 0;
    for (Index t = last + 1; t < history.by_period.size(); ++t) {
        const Indices& open = history.by_period[t];
        const Indices fresh = where(open.size(), [&](Index k) {
            const Index outlet = history.outlet[open[k]];
            return history.first_period[outlet] > last && !scored[outlet] && rows.volumes[open[k]] > 0;
        });
        if (fresh.empty()) continue;
        const Outlets network = rows.rows(open);
        const Values crowding =
            mutual_crowding(network.places, log_attractiveness(network), early.estimate.decay, progress);
        const Estimates estimates = surface.at(as_sites(network, early.forms).rows(fresh));
        for (Index k = 0; k < fresh.size(); ++k) {
            scored[history.outlet[open[fresh[k]]]] = true;
            const double forecast = estimates.potential[k] * std::exp(early.estimate.strength * crowding[fresh[k]] +
                                                                      period_effects[t] - period_effects[last]);
            if (!known(forecast)) continue;
            const double volume = network.volumes[fresh[k]];
            const double as_before = volume * estimates.conditional[k] / forecast;
            covered += as_before >= estimates.sales_low[k] && as_before <= estimates.sales_high[k] ? 1 : 0;
            result.observed.push_back(volume);
            result.forecast.push_back(forecast);
        }
    }
    if (!result.observed.empty()) result.coverage = real(covered) / real(result.observed.size());
    return result;
}

void fit_periods(Fit& fit, const Outlets& rows, const Progress& progress) {
    const double apart = spacing(rows.places);
    const History history = link_periods(rows, apart, fit.notes);
    fit.outlets = rows.rows(history.by_period.back());
    const Bounds bounds = make_bounds(fit.options, rows, apart);
    std::optional<ChangeFit> measured;
    if (history.by_period.size() == 1) {
        fit.notes.push_back({Notice::single_period});
    } else if (bounds.interacts() && apart > 0) {
        measured = fit_changes(history, bounds, fit.options, progress);
        const Index nonpositive = where(rows.size(), [&](Index i) { return rows.volumes[i] <= 0; }).size();
        if (!measured) fit.notes.push_back({Notice::no_changes});
        if (measured && nonpositive > 0) fit.notes.push_back({Notice::history_nonpositive, real(nonpositive)});
    }
    if (measured) fit.changes = measured->changes;
    fit_snapshot(fit, progress.part(0.1, 0.85));
    if (!measured) return;
    fit.interaction_p = measured->p_value;
    if (bound_reached(bounds, Axis::interaction_range, fit.estimate) == 1 && fit.interacts()) {
        fit.notes.push_back({Notice::interaction_range_high, fit.estimate.decay.range});
    }
    if (fit.options.diagnose)
        fit.changes->backtest = backtest(history, measured->period_effects, fit, progress.part(0.85, 1));
}

}  // namespace

Fit fit(const Outlets& outlets, const Options& options, const Progress& progress) {
    const blas::SingleThread guard;
    check_options(options);
    check_outlets(outlets);
    Fit result{.options = options};
    if (outlets.periods.empty()) {
        result.outlets = outlets;
        fit_snapshot(result, progress);
    } else {
        fit_periods(result, outlets, progress);
    }
    progress.report(1);
    return result;
}

Performance performance(const Fit& fit, const Progress& progress) {
    const blas::SingleThread guard;
    const Problem problem = problem_of(fit, progress);
    const LeaveOneOut left_out = leave_one_out(problem, *problem.algebra, fit.estimate);
    const Values blank(fit.outlets.size(), unknown);
    Performance result{
        Surface(fit, Surface::Detail::values, progress).at_outlets(first_indices(blank.size())).potential,
        Values(blank.size(), 1.0),
        blank,
        blank,
        blank,
        blank,
        blank};
    if (fit.interacts()) {
        result.factor =
            mutual_crowding(fit.outlets.places, log_attractiveness(fit.outlets), fit.estimate.decay, progress);
        for (double& factor : result.factor) factor = std::exp(fit.estimate.strength * factor);
    }
    const arma::vec z = left_out.z();
    const arma::vec unlifted = left_out.unlifted(fit.estimate);
    for (Index k = 0; k < fit.observed.size(); ++k) {
        const Index i = fit.observed[k];
        const auto volume_at = [&](double sds) {
            const double u = left_out.mean[k] + sds * std::sqrt(left_out.variance[k]);
            return result.factor[i] * (fit.logarithmic ? std::exp(u) : u);
        };
        result.mean[i] = fit.logarithmic ? fit.lift * unlifted[k] : volume_at(0);
        result.low[i] = volume_at(-z95);
        result.high[i] = volume_at(z95);
        result.z[i] = z[k];
        result.percentile[i] = 100 * normal_cdf(z[k]);
    }
    return result;
}

}  // namespace gpm
