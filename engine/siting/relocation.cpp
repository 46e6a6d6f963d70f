#include "siting/relocation.h"

#include <map>

#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "siting/outcomes.h"

namespace gpm {

PlaceShifts::PlaceShifts(const DrawPredictor& predictor, const Moves& moves, const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    const auto at = [&](const Sites& places) {
        Sites sites = as_sites(fit.outlets, fit.forms).rows(moves.outlets);
        sites.places = places.places;
        sites.covariates = places.covariates;
        sites.homes = moves.outlets;
        if (sites.ages.empty()) sites.ages = {unknown};
        return completed(fit, sites);
    };
    const Sites both = joined(at(moves.from), at(moves.to));
    const auto differences = [&](const arma::mat& potentials) -> arma::mat {
        const arma::mat scaled = Response(fit.logarithmic).to_scale(potentials);
        return scaled.tail_rows(moves.outlets.size()) - scaled.head_rows(moves.outlets.size());
    };
    expected = to_values(differences(arma::vec(predictor.predictor().at({fit, both}).estimates.potential)));
    if (!known(sum(expected)))
        throw Error(
            "An outlet moves from or to a place where a raster has no value. Choose another, or extend the raster.");
    there = predictor.predictor().at({fit, at(moves.to)}).estimates;
    drawn = differences(simulate(predictor, both, Realise::potential, outcome_count, progress).values);
}

Relocation::Relocation(const Market::State& market, const Network& still, const TransferRule& rule,
                       const Indices& moved, const Competitors& destinations)
    : fit_(market.fit),
      still_(still),
      index_(moved.size(), arma::fill::zeros),
      leaving_(still, rule, pick(market.network.outlets, moved), market.progress),
      arriving_(still, rule, destinations, market.progress) {
    if (rule.strength != 0 && !moved.empty())
        index_ = market.network.index.at({pick(market.network.outlets, moved), true}, {rule.decay}, market.progress);
}

Settlement Relocation::settle(const TransferRule& rule, const DivertedSales& diverted, const Values& today,
                              const Values& shifts) const {
    const Response response(fit_.logarithmic);
    arma::vec potentials = response.transformed(arma::vec(today), rule.strength * index_) + arma::vec(shifts);
    response.to_volumes(potentials);

    // The arrival draws on what the others would have without any cap, so that it exactly undoes a leaving of the same
    // place.
    TransferRule uncapped = rule;
    uncapped.new_demand_share.reset();
    Values without = still_.volumes;
    for (const Transfer& gain : leaving_.transfers(uncapped, still_.volumes, Values(today.size(), infinity), true))
        without[gain.outlet] += gain.volume;
    TransferRule mirrored = rule;
    mirrored.spreads_excess = false;
    Settlement settled = arriving_.settle(mirrored, without, to_values(arma::clamp(potentials, 0, infinity)));

    std::map<std::pair<Index, Index>, double> balance;
    for (const Transfer& loss : settled.transfers) balance[{loss.outlet, loss.site}] += loss.volume;
    for (const Transfer& gain : diverted.transfers(rule, today, leaving_.transfers(rule, still_.volumes, today, true)))
        balance[{gain.outlet, gain.site}] -= gain.volume;
    settled.transfers.clear();
    for (const auto& [pair, volume] : balance)
        settled.transfers.push_back({pair.first, pair.second, std::min(volume, still_.volumes[pair.first])});
    return settled;
}

}  // namespace gpm
