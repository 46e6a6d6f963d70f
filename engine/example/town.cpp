#include "gpm/town.h"

#include <numbers>

#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "covariance/field_simulator.h"
#include "example/layout.h"
#include "linalg/blas.h"
#include "model/competition.h"
#include "model/design.h"
#include "model/noise.h"
#include "model/parameters.h"
#include "model/response.h"

namespace gpm {
namespace {

/// Outlets per km² of the town's square. With the default range, an outlet keeps about two thirds of its potential.
constexpr double outlets_per_km2 = 4.7;

void check_town(const TownOptions& options) {
    if (options.count < 2 || options.count > max_outlets) throw Error("A town has from 2 to 2,000,000 outlets.");
    if (options.periods < 1 || options.periods * options.count > max_outlets)
        throw Error("A town has at least one period, and at most 2,000,000 rows in all.");
    if (!(options.latent_sd.value_or(0) >= 0 && options.noise_variance.value_or(0) >= 0)) {
        throw Error("The latent SD and the noise variance cannot be negative.");
    }
    check_options({.interaction = Interaction::any,
                   .interaction_range = options.interaction_range,
                   .interaction_strength = options.interaction_strength,
                   .correlation_range = options.correlation_range,
                   .interaction_shape = options.interaction_shape,
                   .rival_weight = options.rival_weight});
}

Decay decay_of(const TownOptions& options) {
    return {options.interaction_range, options.interaction_shape, 0, options.rival_weight};
}

/// Over the years, a third of the outlets open and a tenth close. A new one starts at half of what it settles at, the
/// market grows by 2% a year, and each year has 4% of luck of its own. `outlets` have the volumes that they would
/// alone.
Outlets history(const Outlets& outlets, const TownOptions& options, Random& random, const Progress& progress) {
    constexpr double latest_year = 2024;
    const Index periods = options.periods;
    Values opens;  // In periods; before the first, negative.
    Values closes;
    for (Index i = 0; i < outlets.size(); ++i) {
        const double chance = random.uniform();
        const double during = real(1 + random.below(periods - 1));
        opens.push_back(chance < 1.0 / 3 ? during : -real(1 + random.below(25)));
        closes.push_back(chance > 0.9 ? during : infinity);
    }
    Indices source;
    Outlets changing;
    for (Index t = 0; t < periods; ++t) {
        const Indices open = where(outlets.size(), [&](Index i) { return opens[i] <= real(t) && real(t) < closes[i]; });
        const arma::vec index = mutual_index(pick(competitors(outlets), open), decay_of(options), progress);
        const double years_ago = real(periods - 1 - t);
        changing.period_times.push_back(latest_year - years_ago);
        changing.period_names.push_back(std::to_string(std::lround(changing.period_times.back())));
        for (Index k = 0; k < open.size(); ++k) {
            const double age = real(t) - opens[open[k]];
            const double change = options.interaction_strength * index[k] - std::numbers::ln2 * age_decay(age) -
                                  0.02 * years_ago + 0.04 * random.normal();
            changing.volumes.push_back(outlets.volumes[open[k]] * std::exp(change));
            changing.periods.push_back(t);
            changing.ages.push_back(age);
        }
        append(source, open);
    }
    Outlets rows = outlets.rows(source);
    std::tie(rows.volumes, rows.periods, rows.ages, rows.period_names, rows.period_times) =
        std::tie(changing.volumes, changing.periods, changing.ages, changing.period_names, changing.period_times);
    return rows;
}

}  // namespace

Town simulate_town(const TownOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    check_town(options);
    Random random(options.seed, Stream::town);
    const double wanted_side = 1000 * std::sqrt(real(options.count) / outlets_per_km2);
    Town town{.pixel = 20 * std::ceil(wanted_side / 20 / real(options.max_side)),
              .noise_variance = options.noise_variance.value_or(options.logarithmic ? 0.02 : 6)};
    const auto cells = static_cast<Index>(std::ceil(wanted_side / town.pixel));
    const double side = real(cells) * town.pixel;
    const Layout layout(side, random);
    for (int degrees = 0; degrees < 360; degrees += 2)
        town.boundary.push_back(layout.boundary_at(degrees * std::numbers::pi / 180));

    if (options.with_streets) {
        town.streets = layout.streets();
        town.river = layout.river();
    }

    town.density = town.closeness = town.potential = Image(cells, cells);
    Points places(cells * cells);
    parallel_for(cells, progress.part(0, 0.1), [&](Index row) {
        for (Index column = 0; column < cells; ++column) {
            const Point place = places[row * cells + column] = {(real(column) + 0.5) * town.pixel,
                                                                side - (real(row) + 0.5) * town.pixel};
            // Rounded as a Float32 raster will round them.
            town.density.at(column, row) = static_cast<float>(layout.density(place));
            town.closeness.at(column, row) = static_cast<float>(layout.closeness(place));
        }
    });

    Outlets& outlets = town.outlets;
    outlets.covariates = {{.name = "density", .never_negative = true}, {.name = "closeness", .never_negative = true}};
    while (outlets.size() < options.count) {
        // Off the cells' edges, where it would be a matter of rounding which cell holds an outlet.
        const double x = std::floor(random.uniform(0, side)) + 0.25;
        const Point place{x, std::floor(random.uniform(0, side)) + 0.25};
        const auto column = static_cast<Index>(place.x / town.pixel);
        const auto row = static_cast<Index>((side - place.y) / town.pixel);
        const double density = town.density.at(column, row);
        const double closeness = town.closeness.at(column, row);
        if (!layout.is_inside(place) || random.uniform() > 0.1 + density / 15'000 + closeness / 25) continue;
        outlets.places.push_back(place);
        outlets.covariates[0].values.push_back(density);
        outlets.covariates[1].values.push_back(closeness);
        outlets.ids.push_back(std::to_string(outlets.size()));
        outlets.owners.emplace_back(std::array{"North", "Central", "South"}.at(random.below(3)));
    }

    places.insert(places.end(), outlets.places.begin(), outlets.places.end());
    const FieldSimulator simulator(places, progress);
    progress.report(0.6);
    arma::vec normals(simulator.distinct_places());
    normals.imbue([&] { return random.normal(); });
    const arma::vec latent = simulator.field({options.correlation, options.correlation_range}, normals);

    const auto given = [&](const std::optional<double>& value, double linear, double logarithmic) {
        return value.value_or(options.logarithmic ? logarithmic : linear);
    };
    const Interval densities = range_of(outlets.covariates[0].values);
    const Interval closenesses = range_of(outlets.covariates[1].values);
    const auto rescaled = [](double value, Interval range) {
        return range.high > range.low ? (value - range.low) / (range.high - range.low) : 0;
    };
    const auto level = [&](Index place, double density, double closeness) {
        return given(options.mean, 25, 3) + given(options.density_effect, 30, 0.8) * rescaled(density, densities) +
               given(options.closeness_effect, 20, 0.5) * rescaled(closeness, closenesses) +
               given(options.latent_sd, 6, 0.2) * latent[place];
    };
    const Response response(options.logarithmic ? Scale::logarithmic : Scale::linear);
    for (Index cell = 0; cell < cells * cells; ++cell) {
        const double u = level(cell, town.density.cells[cell], town.closeness.cells[cell]);
        town.potential.cells[cell] = response.to_volume(u + response.mean_shift(town.noise_variance));
    }
    const arma::vec index = options.periods > 1 ? arma::zeros(options.count)
                                                : mutual_index(competitors(outlets), decay_of(options), progress);
    for (Index i = 0; i < options.count; ++i) {
        const double u = level(cells * cells + i, outlets.covariates[0].values[i], outlets.covariates[1].values[i]) +
                         std::sqrt(town.noise_variance) * random.normal();
        outlets.volumes.push_back(response.volume(u, options.interaction_strength * index[i]));
    }
    if (!std::isfinite(sum(outlets.volumes)))
        throw Error("These parameters give infinite sales. On the logarithmic scale they are logarithms.");
    const Indices shuffled = random.permutation(options.count);
    for (Index k = 0; k < options.count && real(k) + 0.5 < options.unknown_share * real(options.count); ++k)
        outlets.volumes[shuffled[k]] = unknown;
    if (options.periods > 1) outlets = history(outlets, options, random, progress);
    progress.report(1);
    return town;
}

}  // namespace gpm
