// The posterior. Beside those of model/priors.h, the prior is uniform within the bounds in the log ranges, the noise
// share, strength, shape and power; flat in the p coefficients that are not shrunk; and 1 / variance. With those two
// integrated out, and C and S as in likelihood.h,
//
//     density of the rest  ∝  |C|^(-1/2) |X' C⁻¹ X|^(-1/2) S^(-(n - p) / 2).
//
// It is held as a table: sampled covariances by a grid of decays, with a curve over the strength in each cell. Given
// those, the variance is S over a chi-squared draw, and the coefficients are normal about their least squares.
#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "base/tuning.h"
#include "inference/draws.h"
#include "inference/grids.h"
#include "inference/importance_sampler.h"
#include "inference/likelihood.h"

namespace gpm {
namespace {

/// For the table of estimates, whose draws need not share a few covariances.
constexpr Index sample_size = 2000;

double log_sum(const Values& logs) {
    const double top = range_of(logs).high;
    if (!std::isfinite(top)) return -infinity;
    double total = 0;
    for (const double value : logs) total += std::exp(value - top);
    return top + std::log(total);
}

/// One covariance, with all that is needed to draw the other parameters once its factorisation is gone.
struct Row {
    CovarianceParameters covariance;
    arma::mat triangle;
    double constant = -infinity;
    double degrees = 0;
    std::vector<StrengthCurve> curves;  // One per decay; none if the covariance is singular.
    Values masses;                      // Each decay's log posterior, the strength integrated out.

    double log_density(Index decay, double strength) const {
        return curves.empty() ? -infinity : constant - 0.5 * degrees * std::log(curves[decay].squares(strength));
    }
    double log_mass() const { return log_sum(masses); }

    /// Draws the variance and the coefficients, given all else.
    Parameters complete(Index column, const Decay& decay, double strength, const Shrinkage& shrinkage,
                        Random& random) const {
        const StrengthCurve& curve = curves[column];
        const double variance = curve.squares(strength) / random.chi_squared(degrees);
        arma::vec coordinates = curve.explained(strength);
        for (double& value : coordinates) value += std::sqrt(variance) * random.normal();
        Parameters draw{.coefficients = to_values(curve.unit(strength) * solve_upper(triangle, coordinates)),
                        .variance = square(curve.unit(strength)) * variance,
                        .field = covariance,
                        .decay = decay,
                        .strength = strength};
        draw.coefficients = shrinkage.draw(draw, triangle, random);
        return draw;
    }
};

/// The strength's log density over equal cells that cover all of its mass.
struct StrengthCells {
    Interval span;
    Values logs;

    StrengthCells(const Row& row, Index decay, Interval bounds) : span(bounds) {
        const Index cells = is_free(bounds) ? 16 : 1;
        if (cells > 1 && row.degrees > 60 && !row.curves.empty()) {
            const double best = row.curves[decay].best_strength();
            const double floor = row.log_density(decay, best) - 9;
            for (double* end : {&span.low, &span.high}) {
                while (std::abs(*end - best) > 1e-9 && row.log_density(decay, std::lerp(best, *end, 0.7)) < floor) {
                    *end = std::lerp(best, *end, 0.7);
                }
            }
        }
        const double log_width = cells > 1 ? std::log((span.high - span.low) / real(cells)) : 0;
        for (Index k = 0; k < cells; ++k) {
            logs.push_back(log_width +
                           row.log_density(decay, std::lerp(span.low, span.high, (real(k) + 0.5) / real(cells))));
        }
    }

    double at(double share) const {
        const auto [cell, into] = locate(normalised(logs), share);
        return std::lerp(span.low, span.high, (real(cell) + into) / real(logs.size()));
    }
};

Row make_row(const Problem& problem, const Gls& gls, const arma::mat& index) {
    Row row{gls.covariance(), gls.whitened().triangle, -infinity, real(problem.size() - problem.fixed_count()), {}, {}};
    if (gls.valid()) {
        row.constant = gls.log_prior() - gls.restricted_half_log_determinant();
        row.curves = strength_curves(gls, problem.volumes, index, problem.bounds.strengths(), problem.response);
    }
    for (Index d = 0; d < index.n_cols; ++d)
        row.masses.push_back(log_sum(StrengthCells(row, d, problem.bounds.strengths()).logs));
    return row;
}

std::vector<Row> make_rows(const Problem& problem, const std::vector<CovarianceParameters>& covariances,
                           const arma::mat& index, const Progress& progress) {
    std::vector<Row> rows(covariances.size());
    parallel_few(rows.size(), tuning::effort(problem.size()).factors_at_once, progress,
                 [&](Index r) { rows[r] = make_row(problem, problem.gls(*problem.solver, covariances[r]), index); });
    return rows;
}

/// The stretch of an axis that holds the posterior, found by walking out from the estimate.
Interval likely_stretch(const Problem& problem, const Gls& gls, const Parameters& estimate, Parameter axis) {
    const auto mass = [&](double at) {
        return make_row(problem, gls, problem.index({problem.bounds.moved({axis}, {at}, estimate).decay})).masses[0];
    };
    const double centre = problem.bounds.position(axis, estimate);
    const double floor = mass(centre) - 10;
    const auto walk = [&](double step) {
        while (centre + step > 0 && centre + step < 1 && mass(centre + step) > floor) step *= 1.7;
        return std::clamp(centre + step, 0.0, 1.0);
    };
    const double first_step = std::min(0.1, 2 / std::sqrt(real(problem.size())));
    return {walk(-first_step), walk(first_step)};
}

DecayCells decay_cells(const Problem& problem, const Parameters& estimate) {
    const ParameterList axes = problem.bounds.free(decay_parameters);
    std::vector<Interval> stretches(axes.size(), {0, 1});
    if (estimate.strength != 0 && !axes.empty()) {
        const Gls gls = problem.gls(*problem.solver, estimate.field);
        stretches = each(axes, [&](Parameter axis) { return likely_stretch(problem, gls, estimate, axis); });
    }
    return posterior_decays(problem.bounds, stretches, problem.size());
}

/// The sampled covariances, with their weights.
struct Posterior {
    std::vector<Row> rows;
    Values weights;

    Posterior(const Problem& problem, const Parameters& estimate, const std::vector<Decay>& decays, std::uint64_t seed,
              const Progress& progress) {
        const arma::mat index = problem.index(decays);
        const auto evaluate = [&](const std::vector<CovarianceParameters>& covariances, const Progress& step) {
            const std::vector<Row> fresh = make_rows(problem, covariances, index, step);
            append(rows, fresh);
            return each(fresh, &Row::log_mass);
        };
        weights = importance_weights(problem, estimate, evaluate, seed, progress);
        if (!std::isfinite(range_of(each(rows, &Row::log_mass)).high)) throw_singular();
    }

    /// `count` rows, drawn evenly by weight along a path that keeps like covariances together.
    Indices spread_rows(Index count) const {
        Indices path = first_indices(rows.size());
        std::stable_sort(path.begin(), path.end(),
                         [&](Index a, Index b) { return rows[a].covariance.range < rows[b].covariance.range; });
        Values keys(rows.size());
        double reached = 0;
        for (const Index r : path) {
            const double band = std::floor(std::sqrt(real(count)) * (reached + weights[r] / 2));
            keys[r] = 3 * band + (std::fmod(band, 2) == 0 ? 1 : -1) * rows[r].covariance.noise_share;
            reached += weights[r];
        }
        path = descending(keys);
        const Values along = pick(weights, path);
        Indices chosen;
        for (Index k = 0; k < count; ++k) chosen.push_back(path[locate(along, (real(k) + 0.5) / real(count)).first]);
        return chosen;
    }
};

}  // namespace

Draws posterior_draws(const Problem& problem, const SummaryTable& table, const Options& options,
                      const Progress& progress) {
    const Parameters& estimate = table.estimate();
    const DecayCells cells = decay_cells(problem, estimate);
    const Posterior posterior(problem, estimate, cells.decays, options.seed, progress);
    Random random(options.seed, Stream::posterior, 1);
    const auto draw_from = [&](const Indices& rows, Index count) {
        const std::array shifts{random.uniform(), random.uniform()};
        std::vector<Parameters> draws;
        for (Index d = 0; d < count; ++d) {
            const Index r = rows[d * rows.size() / count];
            const Index decay = locate(normalised(posterior.rows[r].masses), evenly(d, 2, shifts[0])).first;
            const double strength =
                StrengthCells(posterior.rows[r], decay, problem.bounds.strengths()).at(evenly(d, 3, shifts[1]));
            draws.push_back(
                posterior.rows[r].complete(decay, cells.decays[decay], strength, problem.shrinkage, random));
        }
        return draws;
    };
    const auto for_maps =
        draw_from(posterior.spread_rows(tuning::posterior_covariances(problem.size(), options.draws)), options.draws);
    auto sample = draw_from(posterior.spread_rows(sample_size), sample_size);
    // For its intervals, each decay is spread over the cell that it stands for.
    const ParameterList axes = problem.bounds.free(decay_parameters);
    for (Parameters& draw : sample) {
        Values at = problem.bounds.positions(axes, draw);
        for (Index k = 0; k < at.size(); ++k) at[k] += cells.widths[k] * random.uniform(-0.5, 0.5);
        draw = problem.bounds.moved(axes, at, draw);
    }
    return {for_maps, table.from_sample(sample)};
}

Draws posterior_draws(const Problem& problem, const SummaryTable& table, const std::vector<Parameters>& interactions,
                      const Options& options, const Progress& progress) {
    const Parameters& estimate = table.estimate();
    const Distinct decays(each(interactions, &Parameters::decay));
    // The covariances are sampled at the estimated interaction, which one period's volumes must not move.
    const Posterior held(problem.with(problem.bounds.holding_interaction(estimate)), estimate, {estimate.decay},
                         options.seed, progress.part(0, 0.7));
    const auto covariances = pick(each(held.rows, &Row::covariance),
                                  held.spread_rows(tuning::posterior_covariances(problem.size(), options.draws)));
    const std::vector<Row> rows = make_rows(problem, covariances, problem.index(decays.values), progress.part(0.7, 1));

    Random random(options.seed, Stream::posterior, 1);
    const auto sample = each(first_indices(std::max(options.draws, interactions.size())), [&](Index d) {
        const Index k = d % interactions.size();
        return rows[d % rows.size()].complete(decays.of[k], interactions[k].decay, interactions[k].strength,
                                              problem.shrinkage, random);
    });
    return {pick(sample, first_indices(options.draws)), table.from_sample(sample)};
}

}  // namespace gpm
