// A map's local maxima. A peak's radius is the 90% point of its distance from the highest cell nearby, over
// conditional simulations of the surface.
#include <unordered_map>

#include "base/statistics.h"
#include "gpm/siting.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

using Position = std::array<int, 2>;

constexpr Index cells_per_peak = 300;
constexpr Index surfaces_per_peak = 200;

/// The cells that none of their eight neighbours tops, highest first. Of equal neighbours, the first counts.
Indices local_maxima(const Values& values, const std::vector<Position>& positions) {
    const auto key = [](int column, int row) {
        return static_cast<std::int64_t>(row) * (std::int64_t{1} << 32U) + column;
    };
    std::unordered_map<std::int64_t, Index> cell_at(values.size());
    for (Index i = 0; i < values.size(); ++i) cell_at[key(positions[i][0], positions[i][1])] = i;
    const Indices maxima = where(values.size(), [&](Index i) {
        for (int k = 0; k < 9; ++k) {
            const auto other = cell_at.find(key(positions[i][0] + k % 3 - 1, positions[i][1] + k / 3 - 1));
            if (other == cell_at.end()) continue;
            if (values[other->second] > values[i] || (values[other->second] == values[i] && other->second < i))
                return false;
        }
        return known(values[i]);
    });
    return pick(maxima, descending(pick(values, maxima)));
}

/// A few hundred cells within `radius` of the peak, the peak first, on a lattice that passes through it.
Indices surroundings(const Nearest& cells, const Points& places, const std::vector<Position>& positions,
                     const Values& values, Index peak, double radius) {
    const std::vector<Neighbour> near = cells.within(places[peak], radius);
    const auto step = static_cast<int>(std::ceil(std::sqrt(real(near.size()) / cells_per_peak)));
    Indices around{peak};
    for (const Neighbour& cell : near) {
        const Position& at = positions[cell.index];
        if (cell.index != peak && known(values[cell.index]) && (at[0] - positions[peak][0]) % step == 0 &&
            (at[1] - positions[peak][1]) % step == 0) {
            around.push_back(cell.index);
        }
    }
    return around;
}

}  // namespace

std::vector<Peak> peaks(const Fit& fit, const Sites& cells, const std::vector<Position>& positions,
                        const PeakOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    if (positions.size() != cells.size()) throw Error("Each cell needs its column and row.");
    const Sites sites = completed(fit, cells);
    const Predictor predictor(fit, progress);
    const Values values = predictor.list(options.conditional ? &Estimates::conditional : &Estimates::potential, sites,
                                         first_indices(sites.size()), progress.part(0, 0.5));
    const double apart = options.min_spacing.value_or(fit.spacing);
    Indices chosen;
    for (const Index cell : local_maxima(values, positions)) {
        if (chosen.size() == options.count) break;
        const auto too_near = [&](Index other) { return distance(sites.places[cell], sites.places[other]) < apart; };
        if (std::none_of(chosen.begin(), chosen.end(), too_near)) chosen.push_back(cell);
    }
    if (chosen.empty()) throw Error("No cell of the area has a value in every raster.");

    const DrawPredictor draws(predictor, progress);
    const Estimates at_peaks = draws.at({fit, sites.rows(chosen)});
    const Nearest nearest(sites.places);
    std::vector<Peak> result;
    const Index at_once = tuning::per_batch(cells_per_peak * surfaces_per_peak);
    for (Index first = 0; first < chosen.size(); first += at_once) {
        const Index last = std::min(first + at_once, chosen.size());
        Indices around;
        Indices starts{0};
        Values finest;
        for (Index k = first; k < last; ++k) {
            const double pixel = nearest.closest(sites.places[chosen[k]], 2).back().metres;
            const Indices some = surroundings(nearest, sites.places, positions, values, chosen[k],
                                              std::max({apart, fit.spacing, 2 * pixel}));
            append(around, some);
            starts.push_back(around.size());
            finest.push_back(pixel / 2);
        }
        const Progress step =
            progress.part(0.5, 1).part(real(first) / real(chosen.size()), real(last) / real(chosen.size()));
        const arma::mat surfaces =
            simulate(draws, sites.rows(around), options.conditional ? Realise::conditional : Realise::potential,
                     surfaces_per_peak, step)
                .values;
        for (Index k = first; k < last; ++k) {
            const Index begin = starts[k - first];
            Values offsets;
            for (Index d = 0; d < surfaces.n_cols; ++d) {
                const Index top = begin + surfaces.col(d).subvec(begin, starts[k - first + 1] - 1).index_max();
                offsets.push_back(distance(sites.places[around[top]], sites.places[chosen[k]]));
            }
            result.push_back({chosen[k], values[chosen[k]],
                              (options.conditional ? at_peaks.conditional_sd : at_peaks.potential_sd)[k],
                              std::max(quantile(offsets, 0.9), finest[k - first])});
        }
    }
    return result;
}

}  // namespace gpm
