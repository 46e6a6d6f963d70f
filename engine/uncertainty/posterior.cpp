// The posterior as a table: sampled fields by a lattice of decays, with a curve over the strength in each cell.
#include "core/parallel.h"
#include "core/statistics.h"
#include "estimation/axes.h"
#include "uncertainty/draws.h"
#include "uncertainty/field_sampler.h"

namespace gpm {
namespace {

constexpr Index sample_size = 2000;

/// One field, with all that is needed to draw the other parameters once its factorisation is gone.
struct Row {
    Field field;
    arma::mat triangle;
    double constant = -infinity;
    double degrees = 0;
    std::vector<StrengthCurve> curves;  // One per decay; none if the field is singular.
    Values masses;                      // Each decay's log posterior, the strength integrated out.

    double log_density(Index decay, double strength) const {
        return curves.empty() ? -infinity : constant - 0.5 * degrees * std::log(curves[decay].squares(strength));
    }
    double log_mass() const;
};

double log_sum(const Values& logs) {
    const double top = range_of(logs).high;
    if (!std::isfinite(top)) return -infinity;
    double total = 0;
    for (const double value : logs) total += std::exp(value - top);
    return top + std::log(total);
}

double Row::log_mass() const {
    return log_sum(masses);
}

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

Row make_row(const Problem& problem, const Regression& regression, const arma::mat& crowding) {
    Row row{
        regression.field(), regression.triangle(), -infinity, real(problem.size() - problem.columns.n_cols), {}, {}};
    if (regression.valid()) {
        row.constant = -regression.half_log_determinant() - arma::accu(arma::log(arma::abs(row.triangle.diag())));
        row.curves =
            strength_curves(regression, problem.volumes, crowding, problem.bounds.strength, problem.logarithmic);
    }
    for (Index d = 0; d < crowding.n_cols; ++d)
        row.masses.push_back(log_sum(StrengthCells(row, d, problem.bounds.strength).logs));
    return row;
}

/// The stretch of an axis that holds the posterior, found by walking out from the estimate.
Interval likely_stretch(const Problem& problem, const Regression& regression, const Parameters& estimate, Axis axis) {
    const auto mass = [&](double at) {
        return make_row(problem, regression, problem.crowding({moved(problem.bounds, {axis}, {at}, estimate).decay}))
            .masses[0];
    };
    const double centre = position(problem.bounds, axis, estimate);
    const double floor = mass(centre) - 10;
    const auto walk = [&](double step) {
        while (centre + step > 0 && centre + step < 1 && mass(centre + step) > floor) step *= 1.7;
        return std::clamp(centre + step, 0.0, 1.0);
    };
    const double first_step = 2 / std::sqrt(real(problem.size()));
    return {walk(-first_step), walk(first_step)};
}

/// The middles of equal cells along each free axis of the decay.
struct Lattice {
    std::vector<Decay> decays;
    std::vector<Axis> axes;
    Values cell_widths;

    Lattice(const Problem& problem, const Parameters& estimate) : axes(decay_axes(problem.bounds)) {
        std::optional<Regression> regression;
        if (problem.size() > 400 && estimate.strength != 0)
            regression.emplace(*problem.algebra, estimate.field, problem.columns);
        decays.push_back(moved(problem.bounds, {}, {}, estimate).decay);
        for (const Axis axis : axes) {
            const Interval stretch = regression ? likely_stretch(problem, *regression, estimate, axis) : Interval{0, 1};
            const Index fine = axes.size() > 1 || problem.size() > automatic_exact_limit ? 12 : 24;
            const Index steps = axis == Axis::interaction_range || axes.size() == 1 ? fine : 8 - axes.size();
            cell_widths.push_back((stretch.high - stretch.low) / real(steps));
            std::vector<Decay> finer;
            for (Index cell = 0; cell < decays.size() * steps; ++cell) {
                const double at = stretch.low + (real(cell % steps) + 0.5) * cell_widths.back();
                finer.push_back(moved(problem.bounds, {axis}, {at}, {.decay = decays[cell / steps]}).decay);
            }
            decays = std::move(finer);
        }
    }
};

/// The sampled fields, with the correction that turns a posterior density into a weight.
struct Table {
    std::vector<Decay> decays;
    std::vector<Row> rows;
    Values corrections;

    Table(const Problem& problem, const Parameters& estimate, std::vector<Decay> all, std::uint64_t seed,
          const Progress& progress)
        : decays(std::move(all)) {
        const arma::mat crowding = problem.crowding(decays);
        FieldSampler sampler(problem, estimate, seed);
        Values masses;
        for (double done = 0;; done += 1.0 / 3) {
            const std::vector<Field> fields = sampler.next_round(masses);
            if (fields.empty()) break;
            rows.resize(masses.size() + fields.size());
            parallel_few(fields.size(), problem.fields_at_once(), progress.part(done, done + 1.0 / 3), [&](Index f) {
                rows[masses.size() + f] =
                    make_row(problem, Regression(*problem.algebra, fields[f], problem.columns), crowding);
            });
            while (masses.size() < rows.size()) masses.push_back(rows[masses.size()].log_mass());
        }
        if (!std::isfinite(range_of(masses).high)) throw_singular();
        corrections = sampler.log_corrections();
    }

    /// `count` rows, drawn evenly by weight along a path that keeps like fields together.
    Indices spread_rows(Index count, double shift) const {
        Values logs;
        for (Index r = 0; r < rows.size(); ++r) logs.push_back(rows[r].log_mass() + corrections[r]);
        const Values weights = normalised(logs);
        Indices path = first_indices(rows.size());
        std::sort(path.begin(), path.end(),
                  [&](Index a, Index b) { return rows[a].field.range < rows[b].field.range; });
        Values keys(rows.size());
        double reached = 0;
        for (const Index r : path) {
            const double band = std::floor(std::sqrt(real(count)) * (reached + weights[r] / 2));
            keys[r] = 3 * band + (std::fmod(band, 2) == 0 ? 1 : -1) * rows[r].field.noise_share;
            reached += weights[r];
        }
        path = descending(keys);
        const Values along = pick(weights, path);
        Indices chosen;
        for (Index k = 0; k < count; ++k) chosen.push_back(path[locate(along, (real(k) + shift) / real(count)).first]);
        return chosen;
    }

    /// Draws the variance and the coefficients, given all else.
    Parameters complete(Index r, Index decay, double strength, Random& random) const {
        const Row& row = rows[r];
        const StrengthCurve& curve = row.curves[decay];
        const double variance = curve.squares(strength) / random.chi_squared(row.degrees);
        arma::vec coordinates = curve.explained(strength);
        for (double& value : coordinates) value += std::sqrt(variance) * random.normal();
        return {.coefficients = to_values(curve.unit(strength) * solve_upper(row.triangle, coordinates)),
                .variance = square(curve.unit(strength)) * variance,
                .field = row.field,
                .decay = decays[decay],
                .strength = strength};
    }
};

/// Each field costs a map nearly as much as all the draws that share it.
Index map_fields(const Problem& problem, Index draws) {
    return std::min(draws, problem.size() > automatic_exact_limit ? 8 : std::clamp<Index>(draws / 12, 16, 64));
}

}  // namespace

Draws posterior_draws(const Problem& problem, const Parameters& estimate, const Options& options,
                      const Progress& progress) {
    const Lattice lattice(problem, estimate);
    const Table table(problem, estimate, lattice.decays, options.seed, progress);
    Random random(options.seed, Stream::posterior, 1);
    const auto draw_from = [&](const Indices& rows, Index count) {
        const std::array shifts{random.uniform(), random.uniform()};
        std::vector<Parameters> draws;
        for (Index d = 0; d < count; ++d) {
            const Index r = rows[d * rows.size() / count];
            const Index decay = locate(normalised(table.rows[r].masses), evenly(d, 2, shifts[0])).first;
            const double strength =
                StrengthCells(table.rows[r], decay, problem.bounds.strength).at(evenly(d, 3, shifts[1]));
            draws.push_back(table.complete(r, decay, strength, random));
        }
        return draws;
    };
    Draws draws{draw_from(table.spread_rows(map_fields(problem, options.draws), 0.5), options.draws),
                draw_from(table.spread_rows(sample_size, 0.5), sample_size),
                {}};
    // For its intervals, each decay is spread over the cell that it stands for.
    for (Parameters& draw : draws.sample) {
        Values at = positions(problem.bounds, lattice.axes, draw);
        for (Index k = 0; k < at.size(); ++k) at[k] += lattice.cell_widths[k] * random.uniform(-0.5, 0.5);
        draw = moved(problem.bounds, lattice.axes, at, draw);
    }
    return draws;
}

Draws posterior_draws(const Problem& problem, const Parameters& estimate, const std::vector<Parameters>& interactions,
                      const Options& options, const Progress& progress) {
    const Variety decays(interactions, &Parameters::decay);
    // The fields are sampled at the estimated interaction, which one period's volumes must not move.
    const Table held(problem.with(problem.bounds.holding_interaction(estimate)), estimate, {estimate.decay},
                     options.seed, progress.part(0, 0.7));
    const arma::mat crowding = problem.crowding(decays.values);
    Table table = held;
    table.decays = decays.values;
    table.rows.clear();
    for (const Index r : held.spread_rows(map_fields(problem, options.draws), 0.5)) table.rows.push_back(held.rows[r]);
    parallel_few(table.rows.size(), problem.fields_at_once(), progress.part(0.7, 1), [&](Index r) {
        table.rows[r] = make_row(problem, Regression(*problem.algebra, table.rows[r].field, problem.columns), crowding);
    });

    Random random(options.seed, Stream::posterior, 1);
    Draws draws;
    for (Index d = 0; d < std::max(options.draws, interactions.size()); ++d) {
        const Index k = d % interactions.size();
        draws.sample.push_back(table.complete(d % table.rows.size(), decays.of[k], interactions[k].strength, random));
        if (d < options.draws) draws.for_maps.push_back(draws.sample.back());
    }
    return draws;
}

}  // namespace gpm
