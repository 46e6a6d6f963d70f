#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/ensemble.h"
#include "prediction/joint.h"
#include "siting/candidates.h"
#include "siting/planner.h"

namespace gpm {
namespace {

/// Placements, which may come back to a site.
struct Sequence {
    Indices candidates;  // Ascending, each once.
    Indices site_of;     // For each placement, its position in `candidates`.
    Movers sites;
    Nearest nearest;

    Sequence(const Candidates& usable, const Indices& chosen)
        : candidates(ascending_set(chosen)), sites(usable.chosen(candidates)), nearest(sites.places) {
        for (const Index candidate : chosen) site_of.push_back(position_in(candidates, candidate));
    }
};

/// Draws that share a decay.
struct Outlook {
    Decay decay;
    double fades = 0;  // Outlets farther apart do not count.
    Values strengths;
    arma::mat potentials;  // A row per draw and a column per site.
};

/// The total of q * g after some of the placements: a row per draw and a column per stop.
arma::mat running_totals(const Sequence& sequence, const Outlook& outlook, const Indices& stops,
                         const Progress& progress) {
    const Movers& sites = sequence.sites;
    const Decay& decay = outlook.decay;
    const arma::vec strengths = outlook.strengths;
    const double reach = arma::any(strengths) ? fade_distance(decay, outlook.fades) : 0;
    Values copies(sites.places.size(), 0.0);
    Values sums(copies.size(), 0.0);  // Of f from all placed so far, those at the site itself included.
    arma::mat sales(arma::size(outlook.potentials), arma::fill::zeros);
    arma::mat totals(strengths.size(), stops.size());
    arma::vec total(strengths.size(), arma::fill::zeros);
    std::vector<bool> is_changed(copies.size());
    for (Index stop = 0, j = 0; stop < stops.size(); ++stop) {
        Indices changed;
        for (; j <= stops[stop]; ++j) {
            progress.check();
            const Index site = sequence.site_of[j];
            ++copies[site];
            for (const auto& [other, metres] : sequence.nearest.within(sites.places[site], reach)) {
                const double log_ratio = sites.log_attractiveness[site] - sites.log_attractiveness[other];
                sums[other] += decay.at(metres) * (decay.power == 0 ? 1 : std::exp(decay.power * log_ratio));
                if (copies[other] == 0 || is_changed[other]) continue;
                is_changed[other] = true;
                changed.push_back(other);
            }
        }
        Values crowding = pick(sums, changed);
        for (double& others : crowding) others -= 1;
        kernels::logarithms_1p(crowding.data(), crowding.size());
        arma::mat factors(strengths.size(), changed.size(), arma::fill::none);
        for (Index k = 0; k < changed.size(); ++k) factors.col(k) = crowding[k] * strengths;
        kernels::exponentials(factors.memptr(), factors.size());
        for (Index k = 0; k < changed.size(); ++k) {
            const Index site = changed[k];
            is_changed[site] = false;
            for (Index d = 0; d < total.size(); ++d) {
                const double now = copies[site] * outlook.potentials.at(d, site) * factors.at(d, k);
                total[d] += now - std::exchange(sales.at(d, site), now);
            }
        }
        totals.col(stop) = total;
    }
    return totals;
}

/// The placements at which the band is drawn: each of the first thousand, and then steps of 2%.
Indices band_stops(Index count) {
    Indices stops;
    for (Index j = 0; j + 1 < count; j += j < 1000 ? 1 : j / 50) stops.push_back(j);
    stops.push_back(count - 1);
    return stops;
}

/// Between stops, the band's distances from the totals are interpolated.
std::vector<Interval> total_intervals(const Fit& fit, const Sites& sites, const Sequence& sequence,
                                      const Values& totals, const Progress& progress) {
    const Joint joint = joint_draws(fit, sites, is_plug_in(fit) ? Realise::mapped : Realise::potential,
                                    std::clamp<Index>(fit.draws.size(), 200, 1000), progress.part(0, 0.5));
    const Variety decays(joint.draws, &Parameters::decay);
    const Indices stops = band_stops(totals.size());
    arma::mat drawn(joint.draws.size(), stops.size());
    parallel_for(decays.values.size(), progress.part(0.5, 1), [&](Index k) {
        const Indices sharing = decays.holders(k);
        const arma::uvec draws = arma::conv_to<arma::uvec>::from(sharing);
        Outlook outlook{decays.values[k], 10, {}, joint.values.cols(draws).t()};
        for (const Index d : sharing) outlook.strengths.push_back(joint.draws[d].strength);
        drawn.rows(draws) = running_totals(sequence, outlook, stops, progress);
    });
    std::vector<Interval> intervals;
    for (Index stop = 0; stop < stops.size(); ++stop) {
        const Interval here = central_interval(to_values(drawn.col(stop)));
        const Index to = stops[stop];
        const Index from = stop == 0 ? 0 : stops[stop - 1];
        for (Index j = from + 1; j < to; ++j) {
            const auto end = [&](double Interval::*side) {
                return totals[j] + std::lerp(intervals[from].*side - totals[from], here.*side - totals[to],
                                             real(j - from) / real(to - from));
            };
            intervals.push_back({end(&Interval::low), end(&Interval::high)});
        }
        intervals.push_back(here);
    }
    return intervals;
}

}  // namespace

MarketVolume market_volume(const Fit& fit, const Sites& candidates, const Indices& today, const VolumeOptions& options,
                           const Progress& progress) {
    const blas::SingleThread guard;
    const Index wanted = options.count.value_or(3 * (today.empty() ? fit.outlets.size() : today.size()));
    if (wanted == 0) throw Error("The number of outlets must be at least 1.");
    const Sites sites = completed(fit, candidates);
    const Candidates usable(fit, sites, first_indices(sites.size()), progress.part(0, 0.3));
    if (usable.site.empty()) throw Error("No candidate has a value in every raster.");

    const Network empty({}, {}, {}, {});
    Planner planner(empty, {fit, fit.estimate, {}}, usable.movers,
                    {.objective = options.objective,
                     .cap_transfers = false,
                     .min_spacing = options.min_spacing,
                     .reuse = options.reuse},
                    progress);
    // The comparison with today needs as many outlets as today, however few were asked for.
    const Index needed = std::max(wanted, today.size());
    Indices chosen;
    while (chosen.size() < needed) {
        const auto next = planner.best();
        if (next.empty()) break;
        planner.place(chosen.emplace_back(next[0].candidate));
        progress.report(0.3 + 0.5 * real(chosen.size()) / real(needed));
    }

    MarketVolume result;
    const Sequence all(usable, chosen);
    const Outlook expected{fit.estimate.decay, 20, {fit.estimate.strength}, arma::rowvec(all.sites.sales)};
    result.totals = to_values(running_totals(all, expected, first_indices(chosen.size()), progress).t());
    if (!today.empty()) {
        const Values now = Surface(fit, Surface::Detail::values, progress).at_outlets(today).conditional;
        result.current = sum(pick(now, where(now.size(), [&](Index i) { return known(now[i]); })));
        if (chosen.size() >= today.size()) result.optimized = result.totals[today.size() - 1];
    }
    if (chosen.size() < wanted) result.notes.push_back({Notice::fewer_sites, real(chosen.size())});
    if (fit.estimate.strength > -1) result.notes.push_back({Notice::no_ceiling});
    chosen.resize(std::min(wanted, chosen.size()));
    result.totals.resize(chosen.size());
    result.sites = pick(usable.site, chosen);
    const Sequence asked(usable, chosen);
    result.intervals = total_intervals(fit, sites.rows(pick(usable.site, asked.candidates)), asked, result.totals,
                                       progress.part(0.8, 1));
    return result;
}

}  // namespace gpm
