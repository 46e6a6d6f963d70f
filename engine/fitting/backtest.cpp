#include "fitting/backtest.h"

#include "gpm/surface.h"
#include "model/rivals.h"
#include "model/terms.h"

namespace gpm {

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

}  // namespace gpm
