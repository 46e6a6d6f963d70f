#include "gpm/fit.h"

#include "algebra/blas.h"
#include "estimation/axes.h"
#include "estimation/changes.h"
#include "fitting/backtest.h"
#include "fitting/conclusion.h"
#include "fitting/screening.h"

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

}  // namespace gpm
