#include "covariance/field_simulator.h"

#include "base/parallel.h"
#include "base/tuning.h"
#include "covariance/neighbour_kernels.h"
#include "linalg/dense.h"
#include "spatial/ordering.h"

namespace gpm {

FieldSimulator::FieldSimulator(const Points& places, const Progress& progress)
    : distinct_(distinct(places)), progress_(progress.silent()) {
    if (distinct_places() <= tuning::thresholds.simulated_places) return;
    order_ = max_min_order(distinct_.places, progress);
    predecessors_ = predecessor_table(distinct_.places, order_, tuning::simulation_neighbours, progress);
}

arma::mat FieldSimulator::field(CovarianceParameters covariance, arma::mat normals) const {
    covariance.noise_share = 1e-8;  // A trace of noise keeps the smooth correlations definite.
    if (!order_.empty()) return sequential(covariance, std::move(normals)).rows(to_uvec(distinct_.of));
    const auto solver = exact_solver(distinct_.places, Values(distinct_places(), 1.0), progress_);
    return factorise_or_throw(*solver, covariance)->colour(std::move(normals)).rows(to_uvec(distinct_.of));
}

arma::mat FieldSimulator::sequential(const CovarianceParameters& covariance, arma::mat values) const {
    constexpr Index width = tuning::simulation_neighbours + 1;
    const auto table = [&](Index begin, Index end) {
        return std::span(predecessors_).subspan(begin * width, (end - begin) * width);
    };
    arma::mat weights(width, distinct_places(), arma::fill::none);
    parallel_runs(weights.n_cols, 128, [&](Index begin, Index end) {
        progress_.check();
        if (!kernels::neighbour_weights(covariance, distinct_.places, table(begin, end), width,
                                        {weights.colptr(begin), (end - begin) * width}))
            throw_singular();
    });
    // A few columns at a time, transposed, so that a neighbour's values share a cache line.
    parallel_runs(values.n_cols, 8, [&](Index first, Index last) {
        progress_.check();
        arma::mat rows = values.cols(first, last - 1).t();
        for (const Index i : order_) {
            const auto given = table(i, i + 1);
            double* const own = rows.colptr(i);
            for (Index k = 0; k + 1 < width; ++k) {
                if (given[k] < 0) continue;
                const double* const other = rows.colptr(static_cast<Index>(given[k]));
                for (Index c = 0; c < rows.n_rows; ++c) own[c] -= weights.at(k, i) * other[c];
            }
            rows.col(i) /= weights.at(width - 1, i);
        }
        values.cols(first, last - 1) = rows.t();
    });
    return values;
}

}  // namespace gpm
