// Each volume is judged by its level: its logarithm, less the sum of the market's median steps up to its period.
#include "base/statistics.h"
#include "inference/history.h"

namespace gpm {
namespace {

/// With fewer openings or closures, nothing can be said of them as a group.
constexpr Index fewest_cases = 5;
/// A figure for less of its period than this is too rough to be scaled up.
constexpr double least_share = 0.2;
/// A step by this factor is a change of unit. A new outlet may really grow by more, so its first step has its own.
constexpr double unit_factor = 50;
constexpr double entrant_unit_factor = 300;
/// A lone row is an outlier if it is off by this factor, and by so many times the spread of all the steps. Nothing
/// follows the latest period to show that a jump did not last, so that has a factor of its own.
constexpr double outlier_factor = 3;
constexpr double latest_wild_factor = 8;
constexpr double outlier_spreads = 6;
constexpr double growing_years = 3;

/// The SD, as the quartiles of a normal law would give it.
double robust_spread(const Values& values) {
    return (quantile(values, 0.75) - quantile(values, 0.25)) / 1.349;
}

/// If all the outlets change their unit, the market's step takes it out; and if a few do, their rows are outliers.
void require_one_unit(const Values& steps, const std::string& period) {
    const Index leaps = where(steps.size(), [&](Index k) { return std::abs(steps[k]) > std::log(unit_factor); }).size();
    if (leaps < fewest_cases || 5 * leaps < 2 * steps.size() || 10 * leaps > 9 * steps.size()) return;
    throw Error("In the period \"" + period + "\", the sales of " + std::to_string(leaps) + " of " +
                std::to_string(steps.size()) +
                " outlets leap by a factor of over 50, and the others' do not. They seem to be in another unit, such "
                "as thousands. Put all the sales in one unit.");
}

class VolumeCheck {
public:
    explicit VolumeCheck(History& history)
        : history_(history), volumes_(history.checked.volumes), market_(history.latest() + 1) {
        std::vector<Values> steps(market_.size());
        for_each_step([&](Index from, Index to) { steps[period(to)].push_back(level(to) - level(from)); });
        for (Index t = 1; t < market_.size(); ++t) {
            require_one_unit(steps[t], history.rows.period_names[t]);
            market_[t] = market_[t - 1] + (steps[t].empty() ? 0 : median(steps[t]));
        }
        Values own_steps;
        for_each_step([&](Index from, Index to) { own_steps.push_back(level(to) - level(from)); });
        spread_ = own_steps.empty() ? 0 : robust_spread(own_steps);
        typical_ = median(each(first_indices(volumes_.size()), [&](Index i) { return level(i); }));
    }

    /// Where the opening dates explain most of the scatter of first figures, those are scaled up. Without such dates,
    /// first figures that are low and scatter far more than second ones are set aside.
    void check_first_rows() {
        std::vector<Indices> entrants;
        Values steps;
        Values next_steps;
        Values dated_steps;
        Values scaled_steps;
        for (const Indices& own : history_.outlets) {
            if (!history_.is_entrant(own) && !(history_.share_open(own[0]) < 1)) continue;
            entrants.push_back(own);
            const double first = step(own, 0);
            if (!known(first)) continue;
            steps.push_back(first);
            next_steps.push_back(step(own, 1));
            if (const double share = history_.share_open(own[0]); share > 0 && share < 1) {
                dated_steps.push_back(first);
                scaled_steps.push_back(first + std::log(share));
            }
        }
        const bool scales =
            dated_steps.size() >= fewest_cases && robust_spread(scaled_steps) < 0.5 * robust_spread(dated_steps);
        const double usual = std::fmax(robust_spread(next_steps), std::max(spread_, 0.1));
        const bool are_parts =
            steps.size() >= 2 * fewest_cases && median(steps) > usual && robust_spread(steps) > 3 * usual;
        for (const Indices& own : entrants) {
            const double share = history_.share_open(own[0]);
            if (!(scales || are_parts) || share >= 1 || !(volumes_[own[0]] > 0)) continue;
            if (scales && share >= least_share) {
                volumes_[own[0]] /= share;
                history_.checked.corrections.push_back({Correction::scaled_up, own[0], share});
            } else {
                set_aside(Correction::part_first, own[0]);
            }
        }
    }

    /// Last figures are set aside if a quarter of them fall further than outlets' figures otherwise do.
    void check_last_rows() {
        Indices last_rows;
        Values steps;
        for (const Indices& own : history_.outlets) {
            if (!history_.is_leaver(own) || !(volumes_[own.back()] > 0)) continue;
            last_rows.push_back(own.back());
            if (own.size() > 1 && known(step(own, own.size() - 2))) steps.push_back(step(own, own.size() - 2));
        }
        if (steps.size() < fewest_cases || quantile(steps, 0.25) > -std::max(0.35, 4 * spread_)) return;
        for (const Index i : last_rows) set_aside(Correction::part_last, i);
    }

    /// Of an outlet's rows in two units, those nearer to the typical outlet's are taken to be right.
    void check_units(const Indices& own) {
        const Indices some = with_levels(own);
        const auto is_leap = [&](Index k) {
            const double rise = level(some[k + 1]) - level(some[k]);
            return rise > std::log(is_start(own, some[k]) ? entrant_unit_factor : unit_factor) ||
                   -rise > std::log(unit_factor);
        };
        if (some.empty() || where(some.size() - 1, is_leap).empty()) return;
        const double anchor = level(*std::min_element(some.begin(), some.end(), [&](Index a, Index b) {
            return std::abs(level(a) - typical_) < std::abs(level(b) - typical_);
        }));
        for (const Index i : some) {
            if (std::abs(level(i) - anchor) > std::log(unit_factor))
                set_aside(Correction::wild, i, std::exp(level(i) - anchor));
        }
    }

    /// An outlier is far from the median of the five around it, and most of those are near that. It is no part of a
    /// run of such rows at either end, which is a lasting change.
    void check_lone_rows(const Indices& own) {
        const Indices some = with_levels(own);
        const Values levels = each(some, [&](Index i) { return level(i); });
        const Index count = some.size();
        const Index width = std::min<Index>(count, 5);
        for (Index k = 0; k < count && count >= 3; ++k) {
            const Index from = std::min(std::max<Index>(k, 2) - 2, count - width);
            const Values around(&levels[from], levels.data() + from + width);
            const double usual = median(around);
            const double off = levels[k] - usual;

            if (std::abs(off) <= outlier_limit(some, k)) continue;
            const Indices usual_ones =
                where(width, [&](Index j) { return std::abs(around[j] - usual) < std::abs(off) / 3; });
            if (2 * usual_ones.size() <= width) continue;
            const bool is_lasting = (from + usual_ones.front() > std::max<Index>(k, 1)) ||
                                    from + usual_ones.back() < std::min(k, count - 2);
            if (!is_lasting && !is_seasonal(some, k, std::abs(off) / 2) && !is_explained(own, some, k, off))
                set_aside(Correction::wild, some[k], std::exp(off));
        }
    }

private:
    Index period(Index row) const { return history_.rows.periods[row]; }
    double level(Index row) const {
        return volumes_[row] > 0 ? std::log(volumes_[row]) - market_[period(row)] : unknown;
    }
    Indices with_levels(const Indices& own) const {
        return among(own, [&](Index i) { return volumes_[i] > 0; });
    }
    /// Whether it is the first row of an outlet that is still growing.
    bool is_start(const Indices& own, Index row) const {
        const bool is_young = !history_.openings.empty() && time(row) - history_.openings[row] < growing_years;
        return row == own[0] && (history_.is_entrant(own) || (is_young && !history_.rows.period_times.empty()));
    }
    /// Whether the outlet's level is within this of the row k's at the same time of the year before or after.
    bool is_seasonal(const Indices& some, Index k, double margin) const {
        return !where(some.size(), [&](Index j) {
                    return std::max(j, k) - std::min(j, k) > 1 &&
                           std::abs(std::abs(time(some[j]) - time(some[k])) - 1) < 0.02 &&
                           std::abs(level(some[j]) - level(some[k])) < margin;
                }).empty();
    }
    /// A rise from an outlet's first figure, or to its last, may be growth or the sales of one that closed.
    bool is_explained(const Indices& own, const Indices& some, Index k, double off) const {
        if (off > 0) return k > 0 && k + 1 == some.size() && has_inherited(some[k - 1], some[k]);
        return k == 0 && (is_start(own, some[0]) || has_inherited(some[0], some[1]));
    }
    /// Whether its owner's nearest other outlet closed between these rows, with sales of at least half the rise.
    bool has_inherited(Index before, Index row) const {
        const Outlets& rows = history_.rows;
        const Indices* nearest = nullptr;
        double least = infinity;
        for (const Indices& other : history_.outlets) {
            const Index last = other.back();
            const bool was_open = period(other[0]) <= period(before) && period(last) >= period(before);
            const bool is_sister = rows.owners.empty() || rows.owners[last] == rows.owners[row];
            const double metres = distance(rows.places[last], rows.places[row]);
            if (!was_open || !is_sister || metres >= least || std::find(other.begin(), other.end(), row) != other.end())
                continue;
            nearest = &other;
            least = metres;
        }
        return nearest != nullptr && period(nearest->back()) < period(row) &&
               2 * range_of(pick(volumes_, *nearest)).high > volumes_[row] - volumes_[before];
    }
    double time(Index row) const {
        return history_.rows.period_times.empty() ? real(period(row)) : history_.rows.period_times[period(row)];
    }
    /// How far the row k may be off. Sales wander further if the nearest other row is years away.
    double outlier_limit(const Indices& some, Index k) const {
        const double before = k > 0 ? time(some[k]) - time(some[k - 1]) : infinity;
        const double after = k + 1 < some.size() ? time(some[k + 1]) - time(some[k]) : infinity;
        const double factor = period(some[k]) == history_.latest() ? latest_wild_factor : outlier_factor;
        return std::max(std::log(factor), outlier_spreads * spread_) *
               std::sqrt(std::max(std::min(before, after), 1.0));
    }

    /// The change in level from an outlet's row k to its row of the next period. Unknown if there is none.
    double step(const Indices& own, Index k) const {
        return k + 1 < own.size() && period(own[k + 1]) == period(own[k]) + 1 ? level(own[k + 1]) - level(own[k])
                                                                              : unknown;
    }

    template <class Visit>
    void for_each_step(const Visit& visit) const {
        for (const Indices& own : history_.outlets) {
            for (Index k = 0; k < own.size(); ++k) {
                if (known(step(own, k))) visit(own[k], own[k + 1]);
            }
        }
    }

    void set_aside(Correction::Kind kind, Index row, double value = unknown) {
        volumes_[row] = unknown;
        history_.checked.corrections.push_back({kind, row, value});
    }

    History& history_;
    Values& volumes_;
    Values market_;
    double spread_ = 0;   // Of the steps in level.
    double typical_ = 0;  // The median level.
};

}  // namespace

void check_volumes(History& history) {
    VolumeCheck check(history);
    check.check_first_rows();
    check.check_last_rows();
    for (const Indices& own : history.outlets) {
        check.check_units(own);
        check.check_lone_rows(own);
    }
}

}  // namespace gpm
