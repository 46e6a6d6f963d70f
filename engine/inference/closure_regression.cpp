#include "inference/closure_regression.h"

#include <unordered_map>
#include <unordered_set>

#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "inference/fixed_effects.h"
#include "linalg/dense.h"
#include "model/competition.h"
#include "model/design.h"
#include "model/diversion.h"

namespace gpm {
namespace {

/// Outlets are dealt into this many groups, which are the units of the folds and of the resamples.
constexpr Index outlet_groups = 500;
constexpr Index diversion_folds = 10;
constexpr Index diversion_resamples = 200;
constexpr Index diversion_ratios = 20;
/// In years. A younger outlet's own growth would drown what it gains.
constexpr double settled_age = 3;
/// By so many standard errors the rule must beat the index: a one-sided test at 10%. Choosing the rule without each
/// fold makes false alarms rarer than that.
constexpr double required_errors = 1.28;

/// Each has a ratio of 1.
std::vector<Diversion> diversion_grid(double spacing, bool has_owners) {
    std::vector<Diversion> grid;
    for (const double range : {0.5, 1.0, 2.0, 4.0}) {
        for (const double weight : has_owners ? Values{0, 0.03, 0.3, 1} : Values{1}) {
            for (const double reach : {1.0, 4.0, 16.0, 64.0})
                grid.push_back({1, range * spacing, weight, reach * spacing});
        }
    }
    return grid;
}

/// From one period to a later one. An outlet that moved has not closed.
class Transition {
public:
    Indices before;  ///< The earlier rows of the outlets that stay, as `after` are their later ones.
    Indices after;

    Transition(const Panel& panel, const Competitors& all, Index from, Index to) : rows_(panel.rows), all_(all) {
        std::unordered_map<Index, Index> later;
        std::unordered_set<std::string_view> ids;
        for (const Index i : panel.by_period[to]) {
            later[panel.outlet[i]] = i;
            ids.insert(rows_.ids[i]);
        }
        for (const Index i : panel.by_period[from]) {
            (ids.contains(rows_.ids[i]) ? unclosed_ : closed_).push_back(i);
            if (!later.contains(panel.outlet[i])) continue;
            before.push_back(i);
            after.push_back(later[panel.outlet[i]]);
        }
        open_ = {panel.by_period[from], panel.by_period[to]};
        std::unordered_map<Index, double> earlier;
        for (const Index i : from > 0 ? panel.by_period[from - 1] : Indices())
            earlier[panel.outlet[i]] = rows_.volumes[i];
        released_ = each(closed_, [&](Index i) {
            return known(rows_.volumes[i]) || !earlier.contains(panel.outlet[i]) ? rows_.volumes[i]
                                                                                 : earlier[panel.outlet[i]];
        });
    }

    bool has_closures() const { return !closed_.empty() && known(median(pick(rows_.volumes, before))); }

    /// What the index says of each staying outlet's change in log volume: by the closures, and by all else.
    std::pair<arma::vec, arma::vec> by_index(const Parameters& competition, const Progress& progress) const {
        const auto log_factors = [&](const Indices& open, const Indices& at) -> arma::vec {
            if (competition.strength == 0) return arma::zeros(at.size());
            return competition.strength *
                   CompetitionIndex(pick(all_, open)).at({pick(all_, at), true}, {competition.decay}, progress);
        };
        const arma::vec between = log_factors(unclosed_, before);
        return {between - log_factors(open_[0], before), log_factors(open_[1], after) - between};
    }

    /// What each staying outlet gains, as a share of its volume: a column per rule.
    arma::mat gains(const std::vector<Diversion>& rules, const Progress& progress) const {
        const Values sales = filled(pick(rows_.volumes, before));
        const Values released = filled(released_);
        const RecipientFinder finder(pick(all_, before), sales);
        arma::mat gained(before.size(), rules.size(), arma::fill::zeros);
        for (Index j = 0; j < closed_.size(); ++j) {
            progress.check();
            const Recipients recipients = finder.of(all_[closed_[j]]);
            for (Index r = 0; r < rules.size(); ++r) {
                const Values shares = diverted_shares(rules[r], recipients);
                for (Index k = 0; k < shares.size(); ++k) {
                    const Index i = recipients[k].outlet;
                    if (shares[k] > 0) gained.at(i, r) += shares[k] * released[j] / sales[i];
                }
            }
        }
        return gained;
    }

private:
    /// The period's median stands in for an unknown one.
    Values filled(const Values& volumes) const {
        const double typical = median(pick(rows_.volumes, open_[0]));
        return each(volumes, [&](double volume) { return std::max(known(volume) ? volume : typical, 0.0); });
    }

    const Outlets& rows_;
    const Competitors& all_;
    std::array<Indices, 2> open_;
    Indices closed_;
    Values released_;  // Their volumes. For want of one, as for part of a year, it is the period's before.
    Indices unclosed_;
};

/// Squared errors, summed within groups of outlets.
struct GroupLosses {
    arma::vec index{outlet_groups, arma::fill::zeros};
    arma::mat rules;  ///< A column for each rule of the grid and, within that, for each ratio.
};

double ratio_at(Index column) {
    return real(column % diversion_ratios + 1) / real(diversion_ratios);
}

void add_losses(const Panel& panel, const Transition& step, const Indices& group_of, const Parameters& competition,
                const std::vector<Diversion>& grid, GroupLosses& losses, const Progress& progress) {
    const Outlets& rows = panel.rows;
    const Indices seen = where(step.before.size(), [&](Index k) {
        const Index i = step.before[k];
        return rows.volumes[i] > 0 && rows.volumes[step.after[k]] > 0 && !(rows.ages[i] < settled_age);
    });
    if (seen.empty()) return;
    const Indices then = pick(step.before, seen);
    const Indices trends = pick(trends_of(panel), pick(panel.outlet, then));
    const Indices groups = pick(group_of, pick(panel.outlet, then));
    const auto [by_closures, by_others] = step.by_index(competition, progress);
    const arma::vec change =
        arma::log(arma::vec(pick(rows.volumes, pick(step.after, seen))) / arma::vec(pick(rows.volumes, then))) -
        by_others(to_uvec(seen));
    Values counts(*std::max_element(trends.begin(), trends.end()) + 1);
    for (const Index trend : trends) ++counts[trend];
    const auto summed = [&](const arma::vec& errors) {
        Values means(counts.size());
        for (Index k = 0; k < errors.size(); ++k) means[trends[k]] += errors[k] / counts[trends[k]];
        arma::vec sums(outlet_groups, arma::fill::zeros);
        for (Index k = 0; k < errors.size(); ++k) sums[groups[k]] += square(errors[k] - means[trends[k]]);
        return sums;
    };
    losses.index += summed(change - by_closures(to_uvec(seen)));
    const arma::mat gains = step.gains(grid, progress).rows(to_uvec(seen));
    parallel_for(losses.rules.n_cols, progress, [&](Index c) {
        losses.rules.col(c) += summed(change - arma::log1p(ratio_at(c) * gains.col(c / diversion_ratios)));
    });
}

bool beats_index(const GroupLosses& losses) {
    arma::vec savings(outlet_groups);
    for (Index fold = 0; fold < diversion_folds; ++fold) {
        const auto in_fold = [&](Index group) { return group % diversion_folds == fold; };
        const arma::uvec others = to_uvec(where(outlet_groups, std::not_fn(in_fold)));
        const Index chosen = arma::rowvec(arma::sum(losses.rules.rows(others), 0)).index_min();
        for (const Index group : where(outlet_groups, in_fold))
            savings[group] = losses.index[group] - losses.rules.at(group, chosen);
    }
    return arma::accu(savings) > required_errors * std::sqrt(real(outlet_groups)) * arma::stddev(savings);
}

}  // namespace

LearnedDiversion learn_diversion(const Panel& panel, const Parameters& competition, double spacing, std::uint64_t seed,
                                 const Progress& progress) {
    const std::vector<Diversion> grid = diversion_grid(spacing, !panel.rows.owners.empty());
    Random random(seed, Stream::diversion);
    const Indices group_of =
        each(random.permutation(panel.outlet_count), [](Index rank) -> Index { return rank % outlet_groups; });
    const Competitors all = competitors(panel.rows);
    GroupLosses losses{.rules = arma::zeros(outlet_groups, grid.size() * diversion_ratios)};
    for (Index t = 1; t < panel.by_period.size(); ++t) {
        const Transition step(panel, all, t - 1, t);
        if (step.has_closures()) add_losses(panel, step, group_of, competition, grid, losses, progress.silent());
    }
    if (!beats_index(losses)) return {};

    const auto best = [&](const arma::rowvec& counts) {
        const Index column = arma::rowvec(counts * losses.rules).index_min();
        Diversion rule = grid[column / diversion_ratios];
        rule.ratio = ratio_at(column);
        return rule;
    };
    LearnedDiversion result{best(arma::ones<arma::rowvec>(outlet_groups))};
    for (Index b = 0; b < diversion_resamples; ++b) {
        arma::rowvec counts(outlet_groups, arma::fill::zeros);
        for (Index k = 0; k < outlet_groups; ++k) counts[random.below(outlet_groups)] += 1;
        result.draws.push_back(best(counts));
    }
    return result;
}

Values gains_beyond_index(const Panel& panel, Index before, const Parameters& competition, const Diversion& rule,
                          const Progress& progress) {
    const Competitors all = competitors(panel.rows);
    const Transition step(panel, all, before, panel.by_period.size() - 1);
    Values gains(panel.rows.size(), 0.0);
    if (step.has_closures()) {
        put(to_values(arma::log1p(step.gains({rule}, progress)) - step.by_index(competition, progress).first),
            step.after, gains);
    }
    return gains;
}

}  // namespace gpm
