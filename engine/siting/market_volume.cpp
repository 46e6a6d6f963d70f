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

/// The total of q * g after each placement, for several draws that share a decay: a row per site and a column per draw.
arma::mat running_totals(const Movers& sites, const Nearest& nearest, const Decay& decay, double fades,
                         const Values& strengths, const arma::mat& potentials, const Progress& progress) {
    const Index count = sites.places.size();
    arma::mat totals(count, strengths.size());
    arma::mat factors(count, strengths.size(), arma::fill::zeros);
    arma::rowvec total(strengths.size(), arma::fill::zeros);
    Values sums(count, 0.0);
    const bool interacts =
        std::any_of(strengths.begin(), strengths.end(), [](double strength) { return strength != 0; });
    for (Index j = 0; j < count; ++j) {
        progress.check();
        Indices changed{j};
        for (const Neighbour& near :
             interacts ? nearest.within(sites.places[j], fade_distance(decay, fades)) : std::vector<Neighbour>()) {
            if (near.index >= j) continue;
            const double f = decay.at(near.metres);
            const double ratio =
                decay.power == 0
                    ? 1
                    : std::exp(decay.power * (sites.log_attractiveness[j] - sites.log_attractiveness[near.index]));
            sums[near.index] += f * ratio;
            sums[j] += f / ratio;
            changed.push_back(near.index);
        }
        Values crowding = pick(sums, changed);
        kernels::logarithms_1p(crowding.data(), crowding.size());
        Values now(changed.size());
        for (Index d = 0; d < strengths.size(); ++d) {
            for (Index k = 0; k < now.size(); ++k) now[k] = strengths[d] * crowding[k];
            kernels::exponentials(now.data(), now.size());
            for (Index k = 0; k < now.size(); ++k) {
                total[d] += potentials.at(changed[k], d) * (now[k] - std::exchange(factors.at(changed[k], d), now[k]));
            }
        }
        totals.row(j) = total;
    }
    return totals;
}

std::vector<Interval> total_intervals(const Fit& fit, const Sites& sites, const Movers& placed, const Nearest& nearest,
                                      const Progress& progress) {
    const Joint joint = joint_draws(fit, sites, is_plug_in(fit) ? Realise::mapped : Realise::potential,
                                    std::clamp<Index>(fit.draws.size(), 200, 1000), progress.part(0, 0.5));
    const Variety decays(joint.draws, &Parameters::decay);
    arma::mat totals(arma::size(joint.values));
    parallel_for(decays.values.size(), progress.part(0.5, 1), [&](Index k) {
        const Indices sharing = decays.holders(k);
        const arma::uvec columns = arma::conv_to<arma::uvec>::from(sharing);
        Values strengths;
        for (const Index d : sharing) strengths.push_back(joint.draws[d].strength);
        totals.cols(columns) =
            running_totals(placed, nearest, decays.values[k], 10, strengths, joint.values.cols(columns), progress);
    });
    std::vector<Interval> intervals;
    for (Index j = 0; j < totals.n_rows; ++j) intervals.push_back(central_interval(to_values(totals.row(j).t())));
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
    Movers placed = usable.chosen(chosen);
    result.totals = to_values(running_totals(placed, Nearest(placed.places), fit.estimate.decay, 20,
                                             {fit.estimate.strength}, arma::vec(placed.sales), progress));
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
    placed = usable.chosen(chosen);
    result.intervals =
        total_intervals(fit, sites.rows(result.sites), placed, Nearest(placed.places), progress.part(0.8, 1));
    return result;
}

}  // namespace gpm
