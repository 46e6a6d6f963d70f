#include "uncertainty/information.h"

#include "core/parallel.h"

namespace gpm {
namespace {

/// The correlation's derivative by its range, times that range, at h = distance / range.
double correlation_slope(Correlation kind, double h) {
    switch (kind) {
        case Correlation::exponential:
            return h * std::exp(-h);
        case Correlation::matern32:
            return h * h * std::exp(-h);
        case Correlation::matern52:
            return h * h * (1 + h) / 3 * std::exp(-h);
        case Correlation::gaussian:
            return 2 * h * h * std::exp(-h * h);
        default:
            return h < 1 ? 1.5 * h * (1 - h * h) : 0;
    }
}

/// The trace terms for one group. `factor_slopes` has the derivatives of log g that also scale the covariance.
arma::mat group_traces(const Points& places, const Parameters& p, const arma::mat& factor_slopes,
                       const Progress& progress) {
    const auto algebra = exact_algebra(places, progress);
    const auto factor = factorise_or_throw(*algebra, p.field);
    const arma::mat metres = distance_matrix(places);
    const arma::mat identity = arma::eye(arma::size(metres));
    const arma::mat covariance = covariance_matrix(p.field, metres);
    const auto whitened = [&](const arma::mat& slope) { return factor->whiten(factor->whiten(slope).t()); };

    arma::mat by_range = metres / p.field.range;
    by_range.transform([&](double h) { return correlation_slope(p.field.correlation, h); });
    std::vector<arma::mat> slopes{identity / p.variance, whitened((identity - covariance) / (1 - p.field.noise_share)),
                                  whitened(by_range * ((1 - p.field.noise_share) / p.field.range))};
    for (Index k = 0; k < factor_slopes.n_cols; ++k) {
        const arma::mat half = covariance.each_col() % factor_slopes.col(k);
        slopes.push_back(whitened(half + half.t()));
    }
    arma::mat traces(slopes.size(), slopes.size());
    for (Index i = 0; i < slopes.size(); ++i) {
        for (Index j = 0; j <= i; ++j) traces.at(i, j) = traces.at(j, i) = 0.5 * arma::dot(slopes[i], slopes[j]);
    }
    return traces;
}

/// Sums over at most `most` groups, spread over the area, and scales up to all outlets.
arma::mat summed_traces(const Problem& problem, const Parameters& p, const arma::mat& factor_slopes, Index block,
                        Index most) {
    const std::vector<Indices> groups = compact_groups(problem.places, block);
    const Index used = std::min(most, groups.size());
    const auto group = [&](Index k) -> const Indices& { return groups[k * groups.size() / used]; };
    std::vector<arma::mat> traces(used);
    parallel_for(used, [&](Index k) {
        traces[k] = group_traces(pick(problem.places, group(k)), p,
                                 factor_slopes.rows(arma::conv_to<arma::uvec>::from(group(k))), problem.progress);
    });
    arma::mat total(arma::size(traces[0]), arma::fill::zeros);
    Index outlets = 0;
    for (Index k = 0; k < used; ++k) {
        total += traces[k];
        outlets += group(k).size();
    }
    return total * (real(problem.size()) / real(outlets));
}

}  // namespace

arma::mat fisher_information(const Problem& problem, const Parameters& parameters, Index block) {
    const Index p = problem.columns.n_cols;
    const arma::mat factor_slopes = arma::join_rows(
        parameters.strength * problem.rivals->crowding_slopes(problem.targets(), parameters.decay, problem.progress),
        problem.crowding({parameters.decay}));

    // Logarithmic: log y has mean log g + X b. Linear: y has mean g X b and covariance g S g, here divided through by
    // g.
    arma::mat mean_slopes(problem.size(), p + slot_count, arma::fill::zeros);
    mean_slopes.head_cols(p) = problem.columns;
    mean_slopes.tail_cols(4) = factor_slopes;
    if (!problem.logarithmic)
        mean_slopes.tail_cols(4).each_col() %= problem.columns * arma::vec(parameters.coefficients);
    const arma::mat white = factorise_or_throw(*problem.algebra, parameters.field)->whiten(mean_slopes);
    arma::mat information = white.t() * white / parameters.variance;

    const arma::mat traces =
        summed_traces(problem, parameters, factor_slopes.head_cols(problem.logarithmic ? 0 : 4), block, 16);
    information.submat(p, p, arma::size(traces)) += traces;
    return information;
}

arma::mat field_information(const Problem& problem, const Parameters& parameters) {
    return summed_traces(problem, parameters, arma::mat(problem.size(), 0), 300, 24);
}

}  // namespace gpm
