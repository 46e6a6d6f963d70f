// The market volume (Finazzi 2013): the total of  potential * g  over outlets that fill an empty area one at a time.
#include "base/parallel.h"
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "search/candidates.h"
#include "search/lazy_greedy.h"

namespace gpm {
namespace {

/// Placements, which may come back to a site.
struct Sequence {
    Candidates sites;  // Each once.
    Indices site_of;   // For each placement, its position in `sites`.
    Nearest nearest;
    const Network& others;  // Those that stay.

    Sequence(const Candidates& usable, const Indices& chosen, const Network& staying)
        : sites(usable.chosen(ascending_set(chosen))),
          site_of(each(chosen, [&](Index candidate) { return position_in(sites.site, usable.site[candidate]); })),
          nearest(places_of(sites.entrants)),
          others(staying) {}
};

/// The total after some of the placements, for draws that share a decay: a row per draw and a column per stop.
/// `potentials` has a row per draw and a column per site. Outlets beyond this exponent of the decay do not count.
arma::mat running_totals(const Sequence& sequence, const Decay& decay, double exponent, const arma::vec& strengths,
                         const arma::mat& potentials, const Indices& stops, const Progress& progress) {
    const Competitors& sites = sequence.sites.entrants;
    const double reach = arma::any(strengths) ? speed_ratio(sites[0]) * fade_distance(decay, exponent) : 0;
    Values copies(sites.size(), 0.0);
    Values sums(copies.size(), 0.0);  // Of f from the others and all placed so far, those at the site itself included.
    if (reach > 0 && sequence.others.size() > 0)
        sums = to_values(arma::expm1(sequence.others.index.at({sites}, {decay}, progress.silent())));
    arma::mat sales(arma::size(potentials), arma::fill::zeros);
    arma::mat totals(strengths.size(), stops.size());
    arma::vec total(strengths.size(), arma::fill::zeros);
    std::vector<bool> is_changed(copies.size());
    for (Index stop = 0, j = 0; stop < stops.size(); ++stop) {
        Indices changed;
        for (; j <= stops[stop]; ++j) {
            progress.check();
            const Index site = sequence.site_of[j];
            ++copies[site];
            for (const auto& [other, metres] : sequence.nearest.within(sites[site].place, reach)) {
                sums[other] += weight(decay, sites[other], sites[site]);
                if (copies[other] == 0 || is_changed[other]) continue;
                is_changed[other] = true;
                changed.push_back(other);
            }
        }
        Values index = pick(sums, changed);
        for (double& others : index) others -= 1;
        kernels::logarithms_1p<double>(index);
        arma::mat factors(strengths.size(), changed.size(), arma::fill::none);
        for (Index k = 0; k < changed.size(); ++k) factors.col(k) = index[k] * strengths;
        kernels::exponentials(factors);
        for (Index k = 0; k < changed.size(); ++k) {
            const Index site = changed[k];
            is_changed[site] = false;
            for (Index d = 0; d < total.size(); ++d) {
                const double now = copies[site] * potentials.at(d, site) * factors.at(d, k);
                total[d] += now - std::exchange(sales.at(d, site), now);
            }
        }
        totals.col(stop) = total;
    }
    return totals;
}

/// The placements at which the band is worked out: all of them, or as many as memory allows.
Indices band_stops(Index count, Index draws) {
    Indices stops = spread_over(count, std::min(count, std::max<Index>(tuning::per_batch(draws), 2)));
    if (stops.back() < count - 1) stops.push_back(count - 1);
    return stops;
}

/// Between stops, the band's distances from the totals are interpolated.
std::vector<Interval> total_intervals(const Predictor& predictor, const Sites& sites, const Sequence& sequence,
                                      const Values& totals, const Progress& progress) {
    const Fit& fit = predictor.fit();
    const Realisations joint = simulate({predictor, progress}, sites.rows(sequence.sites.site),
                                        is_plug_in(fit) ? Realise::mapped : Realise::potential,
                                        std::clamp<Index>(fit.draws.size(), 200, 1000), progress.part(0, 0.5));
    const Distinct decays(each(joint.draws, &Parameters::decay));
    const arma::vec strengths = each(joint.draws, &Parameters::strength);
    const Indices stops = band_stops(totals.size(), joint.draws.size());
    arma::mat drawn(joint.draws.size(), stops.size());
    parallel_for(decays.values.size(), progress.part(0.5, 1), [&](Index k) {
        const arma::uvec draws = to_uvec(decays.holders(k));
        drawn.rows(draws) = running_totals(sequence, decays.values[k], 10, strengths(draws),
                                           joint.values.cols(draws).t(), stops, progress);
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

Values totals_of(const Sequence& sequence, const Fit& fit, const Progress& progress) {
    return to_values(running_totals(sequence, fit.estimate.decay, 20, {fit.estimate.strength},
                                    arma::rowvec(sequence.sites.potentials), first_indices(sequence.site_of.size()),
                                    progress)
                         .t());
}

/// Outlets like the first candidate, at the places of these of the fit's. Their sales so differ by place alone.
Sites alike_at(const Fit& fit, const Indices& outlets, const Sites& candidates) {
    const Sites places = as_sites(fit.outlets, fit.forms).rows(outlets);
    Sites sites = candidates.rows(Indices(outlets.size(), 0));
    sites.places = places.places;
    sites.covariates = places.covariates;
    return sites;
}

/// The outlets that are not emptied out. None is the user's, so what they lose does not count.
Network staying(const Fit& fit, const Indices& emptied, bool any) {
    const Indices sorted = ascending_set(emptied);
    const Indices rest =
        any ? where(fit.outlets.size(), [&](Index i) { return !std::binary_search(sorted.begin(), sorted.end(), i); })
            : Indices();
    return {pick(competitors(fit), rest), Values(rest.size(), 0.0), std::vector<bool>(rest.size())};
}

}  // namespace

MarketVolume market_volume(const Fit& fit, const Sites& candidates, const Indices& today, const VolumeOptions& options,
                           const Progress& progress) {
    const blas::SingleThread guard;
    if (options.count == Index{0}) throw Error("The number of outlets must be at least 1.");
    const Sites sites = completed(fit, candidates);
    const Predictor predictor(fit, progress);
    const Values now = today.empty() ? Values() : predictor.at({fit, today}).estimates.conditional;
    const Indices forecast = where(now.size(), [&](Index i) { return known(now[i]); });
    const Indices compared = pick(today, forecast);
    MarketVolume result{.current = compared.empty() ? unknown : sum(pick(now, forecast)), .compared = compared.size()};
    const bool has_size = fit.estimate.strength < 0;
    if (!has_size) result.notes.push_back({Notice::no_market_size});
    if (!has_size && options.reuse && options.min_spacing == 0) return result;

    const Candidates usable = Candidates::among(predictor, sites, first_indices(sites.size()), progress.part(0, 0.3));
    if (usable.site.empty()) throw Error("No candidate has a value in every raster.");
    const Network others = staying(fit, compared, !today.empty());
    LazyGreedy greedy(others, {fit, fit.estimate, {}}, usable,
                      {.objective = options.objective,
                       .cap_transfers = false,
                       .min_spacing = options.min_spacing,
                       .reuse = options.reuse},
                      progress);
    const Index wanted = options.count.value_or(3 * (compared.empty() ? fit.outlets.size() : compared.size()));
    // The comparison with today needs as many outlets as today, however few were asked for.
    const Index needed = std::max(wanted, compared.size());
    Indices chosen;
    while (chosen.size() < needed) {
        const auto next = greedy.best();
        if (next.empty()) break;
        greedy.place(chosen.emplace_back(next[0].candidate));
        progress.report(0.3 + 0.5 * real(chosen.size()) / real(needed));
    }

    result.totals = totals_of({usable, chosen, others}, fit, progress);
    if (!compared.empty()) {
        const Indices all = first_indices(compared.size());
        const Candidates alike = Candidates::among(predictor, alike_at(fit, compared, sites), all, progress.silent());
        result.at_todays_places = totals_of({alike, first_indices(alike.size()), others}, fit, progress).back();
        if (has_size && chosen.size() >= compared.size())
            result.optimized = result.current * result.totals[compared.size() - 1] / result.at_todays_places;
    }
    if (chosen.size() < wanted) result.notes.push_back({Notice::fewer_sites, real(chosen.size())});
    if (has_size && fit.estimate.strength > -1) result.notes.push_back({Notice::no_ceiling});
    chosen.resize(std::min(wanted, chosen.size()));
    result.totals.resize(chosen.size());
    result.sites = pick(usable.site, chosen);
    result.intervals =
        total_intervals(predictor, sites, {usable, chosen, others}, result.totals, progress.part(0.8, 1));
    return result;
}

}  // namespace gpm
