#include "inference/information.h"

#include "base/parallel.h"
#include "base/tuning.h"

namespace gpm {
namespace {

/// The covariance's derivative by its range. A central difference is good to ten digits, for any correlation.
arma::mat range_slope(const CovarianceParameters& covariance, const Points& places) {
    const double step = 1e-5 * covariance.range;
    const auto at = [&](double range) {
        return covariance_matrix({covariance.correlation, range, covariance.noise_share}, places);
    };
    return (at(covariance.range + step) - at(covariance.range - step)) / (2 * step);
}

/// The trace terms for one group. `factor_slopes` has the derivatives of log g that also scale the covariance.
arma::mat group_traces(const Points& places, const Values& noise, const Parameters& p, const arma::mat& factor_slopes,
                       const Progress& progress) {
    const auto solver = exact_solver(places, noise, progress);
    const auto factor = factorise_or_throw(*solver, p.field);
    const arma::mat identity = arma::eye(places.size(), places.size());
    const arma::mat weights = arma::diagmat(arma::vec(noise));
    const arma::mat covariance = covariance_matrix(p.field, places) + p.field.noise_share * (weights - identity);
    const auto whitened = [&](const arma::mat& slope) { return factor->whiten(factor->whiten(slope).t()); };

    std::vector<arma::mat> slopes{identity / p.variance, whitened((weights - covariance) / (1 - p.field.noise_share)),
                                  whitened(range_slope(p.field, places))};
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

/// Sums over some groups, spread over the area, and scales up to all outlets.
arma::mat summed_traces(const Problem& problem, const Parameters& p, const arma::mat& factor_slopes, Index group_size) {
    const Points places = places_of(problem.outlets);
    const std::vector<Indices> groups = compact_groups(places, group_size);
    const Index used = std::min(tuning::trace_groups, groups.size());
    const auto group = [&](Index k) -> const Indices& { return groups[k * groups.size() / used]; };
    std::vector<arma::mat> traces(used);
    parallel_for(used, [&](Index k) {
        traces[k] = group_traces(pick(places, group(k)), pick(problem.noise, group(k)), p,
                                 factor_slopes.rows(to_uvec(group(k))), problem.progress);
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

arma::mat fisher_information(const Problem& problem, const Parameters& parameters) {
    const Index p = problem.columns.n_cols;
    const arma::mat factor_slopes = arma::join_rows(
        parameters.strength * problem.competition->slopes(problem.targets(), parameters.decay, problem.progress),
        problem.index({parameters.decay}));

    const arma::mat by_factor =
        problem.response.mean_slopes(factor_slopes, problem.columns * arma::vec(parameters.coefficients));
    const arma::mat mean_slopes =
        arma::join_rows(problem.columns, arma::zeros(problem.size(), slot_of(Parameter::interaction_range)), by_factor,
                        arma::zeros(problem.size()));
    const arma::mat white = factorise_or_throw(*problem.solver, parameters.field)->whiten(mean_slopes);
    arma::mat information = white.t() * white / parameters.variance;
    for (Index k = 0; k < p; ++k) information.at(k, k) += problem.ridge[k] / parameters.variance;

    const arma::mat traces =
        summed_traces(problem, parameters, problem.response.log_sd_slopes(factor_slopes), tuning::trace_group_size);
    information.submat(p, p, arma::size(traces)) += traces;
    return information;
}

arma::mat covariance_information(const Problem& problem, const Parameters& parameters) {
    return summed_traces(problem, parameters, arma::mat(problem.size(), 0), tuning::thresholds.small);
}

}  // namespace gpm
