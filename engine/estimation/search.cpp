#include "estimation/search.h"

#include "core/parallel.h"
#include "estimation/axes.h"

namespace gpm {
namespace {

/// How much searching a problem of this size can afford. Large ones need less: their likelihood has one clear peak.
struct Effort {
    Index ranges;
    Index shares;
    Index climbs;
};

Effort effort_for(Index size) {
    if (size <= 150) return {12, 6, 5};
    if (size <= 300) return {8, 4, 3};
    return size <= 10'000 ? Effort{7, 4, 2} : Effort{5, 3, 1};
}

double middle(Index cell, Index cells) {
    return (real(cell) + 0.5) / real(cells);
}

/// Cells of `values` to climb from: its local maxima near the top, then the best cells of other fields.
std::vector<std::pair<Index, Index>> starting_cells(const arma::mat& values, Index shares, Index count) {
    const auto below = [&](Index cell, Index f, Index d) {
        // Ties, as on the plateau of no interaction, go to the first cell.
        if (f >= values.n_rows || d >= values.n_cols) return true;
        const Index other = d * values.n_rows + f;
        return values[other] < values[cell] - 1e-9 || (values[other] < values[cell] + 1e-9 && other > cell);
    };
    std::vector<std::pair<Index, Index>> cells;
    const Indices order = descending(to_values(arma::vectorise(values)));
    for (const Index cell : order) {
        const Index f = cell % values.n_rows;
        const Index d = cell / values.n_rows;
        if (cells.size() == count || !(values[cell] > values[order[0]] - 8)) break;
        if (cells.empty() || (below(cell, f, d - 1) && below(cell, f, d + 1) && below(cell, f - shares, d) &&
                              below(cell, f + shares, d) && (f % shares == 0 || below(cell, f - 1, d)) &&
                              ((f + 1) % shares == 0 || below(cell, f + 1, d)))) {
            cells.emplace_back(f, d);
        }
    }
    const Indices fields = descending(to_values(arma::max(values, 1)));
    for (Index rank = 2; count > 2 && cells.size() < count && rank < fields.size(); rank *= 3) {
        if (std::isfinite(values.row(fields[rank]).max()))
            cells.emplace_back(fields[rank], values.row(fields[rank]).index_max());
    }
    return cells;
}

/// A climb cannot leave the plateau where the strength is 0, so its field is tried with every decay once more.
Optimum climb_twice(const Problem& problem, const Ladder& ladder, const Parameters& start) {
    Optimum found = rough_climb(problem, start, {});
    if (ladder.decays.size() == 1 || !std::isfinite(found.value)) return found;
    const arma::mat values = scan(problem, {found.parameters.field}, ladder, problem.volumes)[0].values;
    if (values.max() + jacobian(problem.volumes, problem.logarithmic) < found.value + 1e-3) return found;
    return rough_climb(problem, {.field = found.parameters.field, .decay = ladder.decays[values.index_max()]}, {});
}

std::vector<Optimum> climb_from_grid(const Problem& problem, const std::vector<Field>& fields, const Ladder& ladder,
                                     const arma::mat& values) {
    const Effort effort = effort_for(problem.size());
    const auto cells = starting_cells(values, is_free(problem.bounds.noise_share) ? effort.shares : 1, effort.climbs);
    if (cells.empty()) throw_singular();
    std::vector<Optimum> peaks(cells.size());
    parallel_for(cells.size(), [&](Index k) {
        peaks[k] =
            climb_twice(problem, ladder, {.field = fields[cells[k].first], .decay = ladder.decays[cells[k].second]});
    });
    std::stable_sort(peaks.begin(), peaks.end(), [](const Optimum& a, const Optimum& b) { return a.value > b.value; });
    return peaks;
}

}  // namespace

Ladder make_ladder(const Problem& problem) {
    const Bounds& bounds = problem.bounds;
    const Index steps = is_free(bounds.interaction_range) ? (problem.size() <= 10'000 ? 14 : 6) : 1;
    Ladder ladder;
    for (Index step = 0; step < steps; ++step) {
        const Parameters start{.decay = {.shape = problem.start_shape, .power = 1}};
        ladder.decays.push_back(moved(bounds, {Axis::interaction_range}, {middle(step, steps)}, start).decay);
    }
    ladder.crowding = problem.rough_crowding(ladder.decays);
    return ladder;
}

std::vector<Field> field_grid(const Problem& problem, Index ranges, Index shares) {
    if (!is_free(problem.bounds.correlation_range)) ranges = 1;
    if (!is_free(problem.bounds.noise_share)) shares = 1;
    std::vector<Field> fields;
    for (Index cell = 0; cell < ranges * shares; ++cell) {
        fields.push_back(moved(problem.bounds, {Axis::correlation_range, Axis::noise_share},
                               {middle(cell / shares, ranges), middle(cell % shares, shares)},
                               {.field = {.correlation = problem.correlation}})
                             .field);
    }
    return fields;
}

std::vector<Scan> scan(const Problem& problem, const std::vector<Field>& fields, const Ladder& ladder,
                       const arma::mat& volumes) {
    const Index decays = ladder.decays.size();
    Scan empty{arma::mat(fields.size(), decays), arma::vec(fields.size())};
    empty.values.fill(-infinity);
    empty.plain.fill(-infinity);
    std::vector<Scan> scans(volumes.n_cols, empty);
    parallel_few(fields.size(), problem.fields_at_once(), problem.progress, [&](Index f) {
        const Regression regression(*problem.rough, fields[f], problem.columns);
        if (!regression.valid()) return;
        const auto value = [&](const StrengthCurve& curve) {
            const double result = profile_value(regression, problem.size(), curve.squares(curve.best_strength()));
            return std::isfinite(result) ? result : -infinity;
        };
        parallel_runs(volumes.n_cols, 50, [&](Index begin, Index end) {
            const arma::mat some = volumes.cols(begin, end - 1);
            const auto curves =
                strength_curves(regression, some, ladder.crowding, problem.bounds.strength, problem.logarithmic);
            const auto plain = strength_curves(regression, some, ladder.crowding.col(0), {0, 0}, problem.logarithmic);
            for (Index v = begin; v < end; ++v) {
                scans[v].plain[f] = value(plain[v - begin]);
                for (Index d = 0; d < decays; ++d) scans[v].values.at(f, d) = value(curves[(v - begin) * decays + d]);
            }
        });
    });
    return scans;
}

Peaks explore(const Problem& problem, const Ladder& ladder, bool with_plain) {
    const Effort effort = effort_for(problem.size());
    const std::vector<Field> fields = field_grid(problem, effort.ranges, effort.shares);
    const Scan grid = scan(problem, fields, ladder, problem.volumes)[0];
    const Index top = grid.values.index_max();
    Peaks peaks{.start = {.field = fields[top % fields.size()], .decay = ladder.decays[top / fields.size()]}};
    const Problem plain = problem.with(problem.bounds.without_interaction());
    parallel_for(problem.bounds.interacts() ? 2 : 1, [&](Index k) {
        if (k == 0 && (with_plain || !problem.bounds.interacts()))
            peaks.plain = climb_from_grid(plain, fields, make_ladder(plain), grid.plain);
        if (k == 1) peaks.with_interaction = climb_from_grid(problem, fields, ladder, grid.values);
    });
    if (!problem.bounds.interacts()) peaks.with_interaction = peaks.plain;
    return peaks;
}

}  // namespace gpm
