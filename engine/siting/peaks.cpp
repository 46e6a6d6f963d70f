#include <unordered_map>

#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/joint.h"
#include "siting/network.h"

namespace gpm {
namespace {

using Position = std::array<int, 2>;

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
    const auto stride = static_cast<int>(std::ceil(std::sqrt(real(near.size()) / 300)));
    Indices around{peak};
    for (const Neighbour& cell : near) {
        const Position& at = positions[cell.index];
        if (cell.index != peak && known(values[cell.index]) && (at[0] - positions[peak][0]) % stride == 0 &&
            (at[1] - positions[peak][1]) % stride == 0) {
            around.push_back(cell.index);
        }
    }
    return around;
}

/// Joint draws of the surface at the sites: a row per site.
arma::mat possible_surfaces(const Fit& fit, const Sites& sites, bool conditional, const Progress& progress) {
    Joint joint = joint_draws(fit, sites, Realise::potential, 200, progress);
    if (!conditional) return std::move(joint.values);
    const Variety decays(joint.draws, &Parameters::decay);
    const arma::mat crowding =
        Rivals(fit.outlets.places, log_attractiveness(fit.outlets))
            .crowding({sites.places, log_attractiveness(fit.outlets, sites.attributes, sites.size()), false},
                      decays.values, progress);
    for (Index d = 0; d < joint.draws.size(); ++d)
        joint.values.col(d) %= arma::exp(joint.draws[d].strength * crowding.col(decays.of[d]));
    return std::move(joint.values);
}

}  // namespace

std::vector<Peak> peaks(const Fit& fit, const Sites& cells, const std::vector<Position>& positions,
                        const PeakOptions& options, const Progress& progress) {
    const blas::SingleThread guard;
    if (positions.size() != cells.size()) throw Error("Each cell needs its column and row.");
    const Sites sites = completed(fit, cells);
    const Estimates map = Surface(fit, Surface::Detail::values, progress).at(sites);
    const Values& values = options.conditional ? map.conditional : map.potential;
    progress.report(0.5);
    const double apart = options.min_spacing.value_or(fit.spacing);
    Indices chosen;
    for (const Index cell : local_maxima(values, positions)) {
        if (chosen.size() == options.count) break;
        const auto too_near = [&](Index other) { return distance(sites.places[cell], sites.places[other]) < apart; };
        if (std::none_of(chosen.begin(), chosen.end(), too_near)) chosen.push_back(cell);
    }
    if (chosen.empty()) throw Error("No cell of the area has a value in every raster.");

    const Estimates at_peaks = Surface(fit, Surface::Detail::uncertainty, progress).at(sites.rows(chosen));
    const Nearest nearest(sites.places);
    std::vector<Peak> result;
    constexpr Index peaks_at_once = 100;
    for (Index first = 0; first < chosen.size(); first += peaks_at_once) {
        const Index last = std::min(first + peaks_at_once, chosen.size());
        Indices around;
        Indices starts{0};
        Values finest;
        for (Index k = first; k < last; ++k) {
            const double pixel = nearest.closest(sites.places[chosen[k]], 2).back().metres;
            const Indices some = surroundings(nearest, sites.places, positions, values, chosen[k],
                                              std::max({apart, fit.spacing, 2 * pixel}));
            around.insert(around.end(), some.begin(), some.end());
            starts.push_back(around.size());
            finest.push_back(pixel / 2);
        }
        const arma::mat surfaces = possible_surfaces(
            fit, sites.rows(around), options.conditional,
            progress.part(0.5, 1).part(real(first) / real(chosen.size()), real(last) / real(chosen.size())));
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
