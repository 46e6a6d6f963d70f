// Inference from volumes simulated at the real outlets: the parametric bootstrap and the interaction's p-value.
#include "core/parallel.h"
#include "core/random.h"
#include "estimation/axes.h"
#include "uncertainty/draws.h"

namespace gpm {
namespace {

/// Up to this many outlets, a replicate can afford a grid of fields.
constexpr Index few_outlets = 150;

/// Simulates by the rough algebra, which also refits, so that its approximation does not show up as error.
class Simulator {
public:
    Simulator(const Problem& problem, const Parameters& truth)
        : factor_(factorise_or_throw(*problem.rough, truth.field)),
          mean_(problem.columns * arma::vec(truth.coefficients)),
          log_factor_(truth.strength * problem.crowding({truth.decay})),
          sd_(std::sqrt(truth.variance)),
          logarithmic_(problem.logarithmic) {}

    /// A column per replicate, each seeded by its index.
    arma::mat volumes(std::uint64_t seed, Stream stream, Index begin, Index end) const {
        arma::mat u(mean_.size(), end - begin, arma::fill::none);
        for (Index b = begin; b < end; ++b) {
            Random random(seed, stream, b);
            std::generate_n(u.colptr(b - begin), u.n_rows, [&] { return sd_ * random.normal(); });
        }
        u = factor_->colour(std::move(u));
        u.each_col() += mean_;
        if (logarithmic_) return arma::exp(u.each_col() + log_factor_);
        return u.each_col() % arma::exp(log_factor_);
    }

private:
    std::unique_ptr<const Factor> factor_;
    arma::vec mean_;
    arma::vec log_factor_;
    double sd_;
    bool logarithmic_;
};

Index replicates_per_batch(const Problem& problem) {
    return std::clamp<Index>(2'000'000 / problem.size(), 2, 100);
}

}  // namespace

Draws bootstrap_draws(const Problem& problem, const Parameters& estimate, const Options& options,
                      const Progress& progress) {
    const Simulator simulator(problem, estimate);
    const Ladder ladder = make_ladder(problem);
    std::vector<Field> fields = problem.size() <= few_outlets ? field_grid(problem, 8, 4) : std::vector<Field>();
    fields.push_back(estimate.field);

    std::vector<Optimum> refits(options.draws);
    const Index batch = replicates_per_batch(problem);
    for (Index begin = 0; begin < refits.size(); begin += batch) {
        const Index end = std::min(begin + batch, refits.size());
        // One at a time, so that not even a replicate's rounding depends on how many there are.
        arma::mat volumes(problem.size(), end - begin);
        parallel_for(end - begin, [&](Index b) {
            volumes.col(b) = simulator.volumes(options.seed, Stream::bootstrap, begin + b, begin + b + 1);
        });
        const std::vector<Scan> scans = scan(problem, fields, ladder, volumes);
        parallel_few(end - begin, problem.fields_at_once(),
                     progress.part(real(begin) / real(refits.size()), real(end) / real(refits.size())), [&](Index b) {
                         Problem replicate = problem;
                         replicate.volumes = volumes.col(b);
                         const Index top = scans[b].values.index_max();
                         refits[begin + b] = rough_climb(
                             replicate,
                             {.field = fields[top % fields.size()], .decay = ladder.decays[top / fields.size()]},
                             {.step = 0.06, .tolerance = problem.size() <= 500 ? 6e-3 : 1e-3});
                     });
    }

    Draws draws;
    for (const Optimum& refit : refits) {
        const bool runaway = refit.parameters.strength != 0 &&
                             bound_reached(problem.bounds, Axis::interaction_range, refit.parameters) == 1;
        if (std::isfinite(refit.value) && !runaway) draws.for_maps.push_back(refit.parameters);
    }
    if (draws.for_maps.size() < 2) {
        throw Error(
            "Nearly every bootstrap refit ended on the longest range of competition allowed. Set the range, raise its "
            "limit, or use the total uncertainty.");
    }
    if (draws.for_maps.size() < refits.size()) {
        draws.notes.push_back({Notice::refits_dropped, real(refits.size() - draws.for_maps.size())});
    }
    draws.sample = draws.for_maps;
    return draws;
}

double interaction_p_value(const Problem& problem, const Ladder& ladder, const Parameters& plain, double gain,
                           std::uint64_t seed) {
    // A replicate's gain is taken over a grid. With many outlets the field is known well enough to be held.
    std::vector<Field> fields = problem.size() <= few_outlets ? field_grid(problem, 3, 2) : std::vector<Field>();
    fields.push_back(plain.field);
    const Index replicates = problem.size() > 10'000 ? 99 : 199;
    // No replicate gains less than nothing, and the chance of one's gaining g is about exp(-g * spare volumes / all).
    if (gain == 0 && is_free(problem.bounds.strength)) return 1;
    if (gain * real(problem.size() - problem.columns.n_cols - 1) > 30 * real(problem.size()))
        return 1 / real(replicates + 1);
    const Simulator simulator(problem, plain);
    const Index batch = replicates_per_batch(problem);
    std::atomic<Index> as_large = 0;
    parallel_runs(replicates, batch, [&](Index begin, Index end) {
        for (const Scan& replicate :
             scan(problem, fields, ladder, simulator.volumes(seed, Stream::p_value, begin, end))) {
            if (replicate.values.max() - replicate.plain.max() >= gain - 1e-4) ++as_large;
        }
    });
    return real(as_large + 1) / real(replicates + 1);
}

}  // namespace gpm
