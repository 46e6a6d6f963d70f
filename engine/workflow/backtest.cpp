#include "workflow/backtest.h"

#include <map>

#include "base/statistics.h"
#include "gpm/surface.h"
#include "model/noise.h"
#include "workflow/pipeline.h"

namespace gpm {
namespace {

/// log g by the fit's competition, for each row from the period `since` on.
arma::vec log_factors(const Panel& panel, Index since, const Fit& fit, const Progress& progress) {
    arma::vec logs(panel.rows.size(), arma::fill::zeros);
    const Competitors all = competitors(panel.rows);
    for (Index t = since; t < panel.by_period.size() && fit.interacts(); ++t) {
        const Indices& open = panel.by_period[t];
        logs(to_uvec(open)) = fit.estimate.strength * mutual_index(pick(all, open), fit.estimate.decay, progress);
    }
    return logs;
}

/// For each period, the median factor by which the outlets' volumes differ from theirs in the period `since`.
Values market_growth(const Panel& panel, const arma::vec& volumes, Index since) {
    Values then(panel.outlet_count, unknown);
    for (const Index i : panel.by_period[since]) then[panel.outlet[i]] = volumes[i];
    return each(panel.by_period, [&](const Indices& rows) {
        const Indices both = among(rows, [&](Index i) { return volumes[i] > 0 && then[panel.outlet[i]] > 0; });
        return both.empty() ? 1 : median(each(both, [&](Index i) { return volumes[i] / then[panel.outlet[i]]; }));
    });
}

/// The row by which each outlet that opened after the period `last` is scored.
Indices later_openings(const Panel& panel, Index last) {
    std::map<Index, Index> scored;
    for (Index t = last + 1; t < panel.by_period.size(); ++t) {
        for (const Index i : panel.by_period[t]) {
            if (panel.first_period[panel.outlet[i]] <= last || !(panel.rows.volumes[i] > 0)) continue;
            Index& row = scored.try_emplace(panel.outlet[i], i).first->second;
            if (panel.rows.ages[row] < 1 - 1e-6) row = i;
        }
    }
    return each(scored, [](const auto& entry) { return entry.second; });
}

}  // namespace

Backtest backtest(const Panel& panel, const Fit& whole, const Progress& progress) {
    const Outlets& rows = panel.rows;
    const Index last = std::max<Index>(2 * panel.by_period.size() / 3, 1) - 1;
    Options options = whole.options;
    options.scale = Response(whole).scale();
    options.optimizer = Optimizer::direct;
    options.uncertainty = Uncertainty::total;
    options.draws = Options().draws;
    options.diagnose = false;
    Solution solution;
    try {
        solution =
            solve(rows.rows(where(rows.size(), [&](Index i) { return rows.periods[i] <= last; })), options, progress);
    } catch (const Error&) {
        return {};  // The early periods cannot carry a model.
    }

    const Fit& early = solution.fit;
    const Indices scored = later_openings(panel, last);
    const Outlets opened = rows.rows(scored);
    const Sites sites = as_sites(opened, early.forms);
    const Estimates estimates = Surface(early, Surface::Detail::uncertainty, progress).at(sites);
    const Indices valid = where(opened.size(), [&](Index i) { return known(estimates.conditional[i]); });
    Backtest test{.last_period = rows.period_names[last], .neighbours = test_neighbours(panel, last, early, progress)};
    if (valid.empty()) return test;

    const arma::vec later = log_factors(panel, last, early, progress.silent());
    const arma::vec growth =
        pick(market_growth(panel, arma::vec(rows.volumes) / arma::exp(later), last), pick(opened.periods, valid));
    const arma::vec alone = early.estimate.strength * CompetitionIndex(competitors(early.outlets))
                                                          .at({pick(competitors(early.outlets, sites), valid)},
                                                              {early.estimate.decay}, progress.silent());
    const arma::vec change = growth % arma::exp(later(to_uvec(pick(scored, valid))) - alone);
    const auto scaled = [&](const Values& forecasts) -> arma::vec {
        return change % arma::vec(pick(forecasts, valid));
    };
    const arma::vec sold = pick(opened.volumes, valid);
    test.observed = to_values(sold);
    test.forecast = to_values(scaled(estimates.conditional));
    test.median = to_values(scaled(estimates.sales_median));
    test.coverage = real(arma::accu(sold >= scaled(estimates.sales_low) && sold <= scaled(estimates.sales_high))) /
                    real(sold.size());
    // A forecast of 0 is missed by a large factor, which a file can hold, and not by an infinite one.
    test.ratio = median(to_values(sold / arma::max(arma::vec(test.median), 1e-6 * sold)));
    test.growth = median(to_values(growth));
    test.kinds = pick(kinds_of(opened), valid);
    const Response response(early);
    const Sites forecast = sites.rows(valid);
    // The level of a kind's young outlets is no part of place.
    const std::vector<SiteNoise> noises = site_noise(early.noise, early.terms, forecast);
    const arma::vec levels = each(first_indices(valid.size()), [&](Index i) { return value_at(noises, i, {}).level; });
    test.place_lift = place_lift(response, sold / growth, response.to_scale(arma::vec(arma::vec(test.median) / growth)),
                                 solution.without_place.at(forecast_columns(early, forecast, false).columns) + levels);
    return test;
}

}  // namespace gpm
