#include "inference/problem.h"

#include "model/noise.h"

namespace gpm {

Problem::Problem(const Outlets& all, const Specification& specification, const Options& options, const Bounds& within,
                 const Progress& reporter)
    : competition(std::make_shared<CompetitionIndex>(competitors(all))),
      outlets(pick(competitors(all), specification.observed)),
      order(compact_order(outlets)),
      volumes(pick(all.volumes, specification.observed)),
      columns(design_matrix(all, specification, specification.observed)),
      response(specification.response),
      correlation(options.correlation),
      bounds(within),
      start_shape(options.interaction_shape),
      max_evaluations(options.optimizer == Optimizer::direct ? options.max_iterations : Options{}.max_iterations),
      progress(reporter.silent()) {
    weigh(all, specification, specification.neighbours);
}

void Problem::weigh(const Outlets& all, const Specification& specification, Index neighbours) {
    noise = noise_weights(specification.noise, all, specification.observed);
    ridge = each(specification.terms, [](const Term& term) { return term.prior_share > 0 ? 1 / term.prior_share : 0; });
    solver = make_solver(places_of(outlets), noise, neighbours, progress);
    surrogate = solver;
}

Gls Problem::marginal(const CovarianceParameters& covariance) const {
    const arma::uvec shrunk = arma::find(ridge > 0);
    return {*solver, covariance, columns.cols(shrunk), ridge(shrunk), bounds.field_prior()};
}

arma::mat Problem::index(const std::vector<Decay>& decays) const {
    if (!bounds.interacts()) return {size(), decays.size(), arma::fill::zeros};
    return competition->at(targets(), decays, progress);
}

arma::mat Problem::surrogate_index(const std::vector<Decay>& decays, CompetitionIndex::Precision precision) const {
    if (!bounds.interacts() || surrogate == solver) return index(decays);
    return competition->at(targets(), decays, progress, precision);
}

Shrinkage Problem::shrinkage_at(const Outlets& all, const Specification& specification, const CovarianceSolver& by,
                                const Parameters& at) const {
    if (bounds.field_prior().is_flat()) return {};
    return {all, specification, gls(by, at.field), response.transformed(volumes, log_factors(at)),
            size() - fixed_count()};
}

Problem Problem::with(const Bounds& other) const {
    Problem variant = *this;
    variant.bounds = other;
    return variant;
}

}  // namespace gpm
