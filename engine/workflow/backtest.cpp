#include "workflow/backtest.h"

#include "base/tuning.h"
#include "gpm/surface.h"
#include "workflow/pipeline.h"

namespace gpm {

Backtest backtest(const Panel& panel, const Values& period_effects, const Fit& whole, const Progress& progress) {
    const Outlets& rows = panel.rows;
    const Index last = std::max<Index>(2 * panel.by_period.size() / 3, 1) - 1;
    Options options = whole.options;
    options.scale = whole.logarithmic ? Scale::logarithmic : Scale::linear;
    options.optimizer = Optimizer::direct;
    options.uncertainty = Uncertainty::kriging;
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

    const Surface surface(early, Surface::Detail::uncertainty, progress);
    Backtest result{.last_period = rows.period_names[last]};
    std::vector<bool> scored(panel.outlet_count);
    Index covered = 0;
    for (Index t = last + 1; t < panel.by_period.size(); ++t) {
        const Indices& open = panel.by_period[t];
        const Indices fresh = where(open.size(), [&](Index k) {
            const Index outlet = panel.outlet[open[k]];
            return panel.first_period[outlet] > last && !scored[outlet] && rows.volumes[open[k]] > 0;
        });
        if (fresh.empty()) continue;
        const Outlets network = rows.rows(open);
        const arma::vec index = mutual_index(competitors(network), early.estimate.decay, progress);
        const Estimates estimates = surface.at(as_sites(network, early.forms).rows(fresh));
        for (Index k = 0; k < fresh.size(); ++k) {
            scored[panel.outlet[open[fresh[k]]]] = true;
            const double forecast = estimates.potential[k] * std::exp(early.estimate.strength * index[fresh[k]] +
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

}  // namespace gpm
