#include "inference/trends.h"

#include "base/statistics.h"

namespace gpm {
namespace {

/// Older sales say little of where an outlet is going.
constexpr double trend_years = 3.1;

/// A least-squares line.
struct TrendLine {
    double count = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;

    void add(double time, double value) {
        *this = {count + 1, x + time, y + value, xx + time * time, xy + time * value};
    }
    double slope() const { return count < 2 ? unknown : (count * xy - x * y) / (count * xx - x * x); }
};

}  // namespace

Trends trends_against_market(const Panel& panel, const Indices& latest) {
    const Outlets& rows = panel.rows;
    const Index last = panel.by_period.size() - 1;
    const auto years_to = [&](Index t) {
        return rows.period_times.empty() ? real(t) - real(last) : rows.period_times[t] - rows.period_times[last];
    };
    const auto log_volumes = [&](Index t) {
        Values logs(panel.outlet_count, unknown);
        for (const Index i : panel.by_period[t]) {
            if (rows.volumes[i] > 0) logs[panel.outlet[i]] = std::log(rows.volumes[i]);
        }
        return logs;
    };
    const Indices outlets = pick(panel.outlet, latest);
    std::vector<TrendLine> lines(outlets.size());
    Trends result;
    Values later;  // At today's level, as are the `logs`.
    for (Index t = last + 1; t-- > 0 && (t + 1 >= last || years_to(t) > -trend_years);) {
        Values logs = log_volumes(t);
        if (t < last) {
            const double level = median(each(first_indices(logs.size()), [&](Index j) { return later[j] - logs[j]; }));
            for (double& value : logs) value += level;
        }
        for (Index k = 0; k < outlets.size(); ++k) {
            if (known(logs[outlets[k]])) lines[k].add(years_to(t), logs[outlets[k]]);
        }
        if (t + 1 == last) result.previous = each(outlets, [&](Index j) { return std::exp(logs[j]); });
        later = std::move(logs);
    }
    result.yearly = each(lines, [](const TrendLine& line) { return std::expm1(line.slope()); });
    return result;
}

}  // namespace gpm
