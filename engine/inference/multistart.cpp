#include "inference/multistart.h"

#include "base/parallel.h"
#include "base/tuning.h"
#include "inference/grids.h"

namespace gpm {
namespace {

/// Cells of `values` to start from: its local maxima near the top, then the best cells of other covariances.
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
    const Indices covariances = descending(to_values(arma::max(values, 1)));
    for (Index rank = 2; count > 2 && cells.size() < count && rank < covariances.size(); rank *= 3) {
        if (std::isfinite(values.row(covariances[rank]).max()))
            cells.emplace_back(covariances[rank], values.row(covariances[rank]).index_max());
    }
    return cells;
}

/// An optimisation cannot leave the plateau where the strength is 0, so its covariance is tried with every decay once
/// more.
Optimum maximise_twice(const Problem& problem, const DecayGrid& grid, const Parameters& start) {
    Optimum found = maximise_surrogate(problem, start, {});
    if (grid.decays.size() == 1 || !std::isfinite(found.value)) return found;
    const arma::mat values = grid_likelihoods(problem, {found.parameters.field}, grid, problem.volumes)[0].values;
    if (values.max() + problem.response.log_jacobian(problem.volumes) < found.value + 1e-3) return found;
    return maximise_surrogate(problem, {.field = found.parameters.field, .decay = grid.decays[values.index_max()]}, {});
}

void sort_highest_first(std::vector<Optimum>& peaks) {
    std::ranges::stable_sort(peaks, std::greater(), &Optimum::value);
}

std::vector<Optimum> maxima_from(const Problem& problem, const std::vector<CovarianceParameters>& covariances,
                                 const DecayGrid& grid, const arma::mat& values) {
    const tuning::Effort effort = tuning::effort(problem.size());
    const auto cells = starting_cells(values, is_free(problem.bounds[Parameter::noise_share]) ? effort.noise_shares : 1,
                                      effort.starts);
    if (cells.empty()) throw_singular();
    std::vector<Optimum> peaks(cells.size());
    parallel_for(cells.size(), [&](Index k) {
        peaks[k] = maximise_twice(problem, grid,
                                  {.field = covariances[cells[k].first], .decay = grid.decays[cells[k].second]});
    });
    sort_highest_first(peaks);
    return peaks;
}

}  // namespace

DecayGrid::DecayGrid(const Problem& problem)
    : DecayGrid(problem, search_decays(problem.bounds, problem.start_shape, problem.size())) {}

std::vector<CovarianceParameters> replicate_covariances(const Problem& problem, const Parameters& truth, Index ranges,
                                                        Index shares) {
    std::vector<CovarianceParameters> covariances;
    if (problem.size() <= tuning::thresholds.tiny)
        covariances = covariance_grid(problem.bounds, problem.correlation, ranges, shares);
    covariances.push_back(truth.field);
    return covariances;
}

std::vector<GridLikelihood> grid_likelihoods(const Problem& problem,
                                             const std::vector<CovarianceParameters>& covariances,
                                             const DecayGrid& grid, const arma::mat& volumes) {
    const Index decays = grid.decays.size();
    GridLikelihood empty{arma::mat(covariances.size(), decays), arma::vec(covariances.size())};
    empty.values.fill(-infinity);
    empty.null.fill(-infinity);
    std::vector<GridLikelihood> result(volumes.n_cols, empty);
    parallel_few(covariances.size(), tuning::effort(problem.size()).factors_at_once, problem.progress, [&](Index f) {
        const Gls gls = problem.gls(*problem.surrogate, covariances[f]);
        if (!gls.valid()) return;
        const auto value = [&](const StrengthCurve& curve) {
            const double found = profile_value(gls, problem.size(), curve.squares(curve.best_strength()));
            return std::isfinite(found) ? found : -infinity;
        };
        parallel_runs(volumes.n_cols, 50, [&](Index begin, Index end) {
            const arma::mat some = volumes.cols(begin, end - 1);
            const auto curves = strength_curves(gls, some, grid.index, problem.bounds.strengths(), problem.response);
            const auto null = strength_curves(gls, some, grid.index.col(0), {0, 0}, problem.response);
            for (Index v = begin; v < end; ++v) {
                result[v].null[f] = value(null[v - begin]);
                for (Index d = 0; d < decays; ++d) result[v].values.at(f, d) = value(curves[(v - begin) * decays + d]);
            }
        });
    });
    return result;
}

LocalMaxima multistart(const Problem& problem, const DecayGrid& grid, bool with_null) {
    if (const Indices sample = problem.sample(); !sample.empty()) {
        LocalMaxima maxima = multistart(problem.rows(sample), grid.rows(sample), with_null);
        for (Optimum& peak : maxima.alternative) peak = surrogate_at(problem, peak.parameters);
        for (Optimum& peak : maxima.null)
            peak = surrogate_at(problem.with(problem.bounds.without_interaction()), peak.parameters);
        sort_highest_first(maxima.alternative);
        sort_highest_first(maxima.null);
        return maxima;
    }
    const tuning::Effort effort = tuning::effort(problem.size());
    const auto covariances =
        covariance_grid(problem.bounds, problem.correlation, effort.correlation_ranges, effort.noise_shares);
    const GridLikelihood likelihood = grid_likelihoods(problem, covariances, grid, problem.volumes)[0];
    LocalMaxima maxima{.start = likelihood.best(covariances, grid)};
    const Problem null = problem.with(problem.bounds.without_interaction());
    parallel_for(problem.bounds.interacts() ? 2 : 1, [&](Index k) {
        if (k == 0 && (with_null || !problem.bounds.interacts()))
            maxima.null = maxima_from(null, covariances, DecayGrid(null), likelihood.null);
        if (k == 1) maxima.alternative = maxima_from(problem, covariances, grid, likelihood.values);
    });
    if (!problem.bounds.interacts()) maxima.alternative = maxima.null;
    return maxima;
}

}  // namespace gpm
