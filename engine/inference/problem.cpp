#include "inference/problem.h"

namespace gpm {

Problem::Problem(const Outlets& all, const Specification& specification, const Options& options, const Bounds& within,
                 const Progress& watcher)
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
      solver(make_solver(places_of(outlets), specification.neighbours, watcher)),
      surrogate(solver),
      progress(watcher.silent()) {}

arma::mat Problem::index(const std::vector<Decay>& decays) const {
    if (!bounds.interacts()) return {size(), decays.size(), arma::fill::zeros};
    return competition->at(targets(), decays, progress);
}

arma::mat Problem::surrogate_index(const std::vector<Decay>& decays) const {
    if (!bounds.interacts() || surrogate == solver) return index(decays);
    return competition->at(targets(), decays, progress, CompetitionIndex::Precision::coarse);
}

Problem Problem::with(const Bounds& other) const {
    Problem variant = *this;
    variant.bounds = other;
    return variant;
}

}  // namespace gpm
