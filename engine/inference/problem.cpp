#include "inference/problem.h"

#include "base/tuning.h"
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
    solver_neighbours = neighbours;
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

Indices Problem::sample() const {
    if (size() <= tuning::thresholds.sampled) return {};
    const Index count = tuning::thresholds.sampled / 3;
    const Index districts = 1 + count / 700;
    Indices chosen;
    for (const Index first : spread_over(size(), districts))
        chosen.insert(chosen.end(), &order[first], &order[first + count / districts]);
    return chosen;
}

Problem Problem::rows(const Indices& some) const {
    Problem part = *this;
    part.outlets = pick(outlets, some);
    part.order = compact_order(part.outlets);
    part.volumes = volumes(to_uvec(some));
    part.columns = columns.rows(to_uvec(some));
    part.noise = pick(noise, some);
    part.ridge = arma::clamp(ridge, 1e-6, infinity);
    const Points places = places_of(part.outlets);
    part.solver = make_solver(places, part.noise, solver_neighbours, progress);
    const Index fewer = tuning::effort(size()).surrogate_neighbours;
    part.surrogate = surrogate == solver ? part.solver : block_solver(places, part.noise, fewer, progress);
    return part;
}

}  // namespace gpm
