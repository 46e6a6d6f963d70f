#include "prediction/shared_ranges.h"

#include "base/statistics.h"
#include "base/tuning.h"
#include "linalg/dense.h"

namespace gpm {
namespace {

/// Of the rows. The most spread cluster is cut at its mean, across its widest column, until there are enough.
std::vector<Indices> divisive_clusters(const arma::mat& points, Index count) {
    const auto squares = [&](const Indices& cluster) -> arma::rowvec {
        return real(cluster.size()) * arma::var(points.rows(to_uvec(cluster)), 1, 0);
    };
    std::vector<Indices> clusters{first_indices(points.n_rows)};
    arma::mat spreads = squares(clusters[0]);
    while (clusters.size() < count && spreads.max() > 1e-9) {
        const Index widest = spreads.index_max() % spreads.n_rows;
        const arma::vec values = points.col(spreads.index_max() / spreads.n_rows);
        const Indices both = clusters[widest];
        const double middle = arma::mean(values(to_uvec(both)));
        clusters[widest] = among(both, [&](Index i) { return values[i] < middle; });
        clusters.push_back(among(both, [&](Index i) { return values[i] >= middle; }));
        spreads.row(widest) = squares(clusters[widest]);
        spreads.insert_rows(spreads.n_rows, squares(clusters.back()));
    }
    return clusters;
}

/// Each row moved to its cluster's mean. The columns are first made uncorrelated, so that a narrow ridge keeps its
/// width.
arma::mat clustered(const arma::mat& points, Index count) {
    if (points.n_rows <= count) return points;
    const arma::rowvec centre = arma::mean(points, 0);
    const arma::mat root = arma::chol(arma::cov(points) + 1e-12 * arma::eye(points.n_cols, points.n_cols));
    const arma::mat white = (points.each_row() - centre) * arma::inv(arma::trimatu(root));
    arma::mat means(arma::size(white));
    for (const Indices& cluster : divisive_clusters(white, count))
        means.each_row(to_uvec(cluster)) = arma::mean(white.rows(to_uvec(cluster)), 0);
    means.each_row() %= (arma::stddev(white, 0, 0) + 1e-6) / (arma::stddev(means, 0, 0) + 1e-6);
    arma::mat result(arma::size(points));
    for (Index i = 0; i < points.n_rows; ++i) {
        for (Index k = 0; k < points.n_cols; ++k) result.at(i, k) = centre[k] + arma::dot(means.row(i), root.col(k));
    }
    for (Index k = 0; k < points.n_cols; ++k)
        result.col(k) = arma::clamp(result.col(k), points.col(k).min(), points.col(k).max());
    return result;
}

}  // namespace

std::vector<Parameters> with_shared_ranges(std::vector<Parameters> draws, Index covariance_count) {
    arma::mat covariances(draws.size(), 2);
    arma::mat ranges(draws.size(), 1);
    for (Index d = 0; d < draws.size(); ++d) {
        covariances.row(d) = arma::rowvec{std::log(draws[d].field.range), std::sqrt(draws[d].field.noise_share)};
        ranges[d] = std::log(draws[d].decay.range);
    }
    covariances = clustered(covariances, covariance_count);
    ranges = clustered(ranges, tuning::shared_ranges);
    for (Index d = 0; d < draws.size(); ++d) {
        draws[d].field.range = std::exp(covariances.at(d, 0));
        draws[d].field.noise_share = square(covariances.at(d, 1));
        draws[d].decay.range = std::exp(ranges[d]);
    }
    return draws;
}

}  // namespace gpm
