#include "workflow/backtest.h"

#include <map>

#include "base/statistics.h"
#include "base/tuning.h"
#include "gpm/surface.h"
#include "workflow/pipeline.h"

namespace gpm {

Backtest backtest(const Panel& panel, const Fit& whole, const Progress& progress) {
    const Outlets& rows = panel.rows;
    const Index last = std::max<Index>(2 * panel.by_period.size() / 3, 1) - 1;
    Options options = whole.options;
    options.scale = whole.logarithmic ? Scale::logarithmic : Scale::linear;
    options.optimizer = Optimizer::direct;
    options.uncertainty = Uncertainty::total;
    options.draws = Options().draws;
    options.diagnose = false;
    if (const Index neighbours = tuning::backtest_neighbours(whole.observed.size()); neighbours > 0) {
        options.approximation = Approximation::neighbours;
        options.neighbours = neighbours;
    }
    Fit early;
    try {
        early =
            solve(rows.rows(where(rows.size(), [&](Index i) { return rows.periods[i] <= last; })), options, progress)
                .fit;
    } catch (const Error&) {
        return {};  // The early periods cannot carry a model.
    }

    std::map<Index, Index> scored;  // Each opening's row.
    for (Index t = last + 1; t < panel.by_period.size(); ++t) {
        for (const Index i : panel.by_period[t]) {
            if (panel.first_period[panel.outlet[i]] <= last || !(rows.volumes[i] > 0)) continue;
            Index& row = scored.try_emplace(panel.outlet[i], i).first->second;
            if (rows.ages[row] < 1 - 1e-6) row = i;
        }
    }
    const Outlets opened = rows.rows(each(scored, [](const auto& entry) { return entry.second; }));
    const Estimates estimates =
        Surface(early, Surface::Detail::uncertainty, progress).at(as_sites(opened, early.forms));
    const Indices valid = where(opened.size(), [&](Index i) { return known(estimates.conditional[i]); });
    const Indices inside = among(valid, [&](Index i) {
        return contains({estimates.sales_low[i], estimates.sales_high[i]}, opened.volumes[i]);
    });
    return {.last_period = rows.period_names[last],
            .observed = pick(opened.volumes, valid),
            .forecast = pick(estimates.conditional, valid),
            .coverage = valid.empty() ? unknown : real(inside.size()) / real(valid.size()),
            .median = pick(estimates.sales_median, valid),
            .ratio = median(each(valid,
                                 [&](Index i) {
                                     return opened.volumes[i] /
                                            std::max(estimates.sales_median[i], 1e-6 * opened.volumes[i]);
                                 })),
            .neighbours = test_neighbours(panel, last, early, progress)};
}

}  // namespace gpm
