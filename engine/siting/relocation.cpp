#include "siting/relocation.h"

#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "siting/outcomes.h"

namespace gpm {

namespace {

Sites both_places(const Fit& fit, const Moves& moves) {
    return joined(as_movers(fit, moves, moves.from), as_movers(fit, moves, moves.to));
}

arma::mat differences(const Fit& fit, const arma::mat& potentials) {
    const arma::mat scaled = Response(fit).to_scale(potentials);
    return scaled.tail_rows(scaled.n_rows / 2) - scaled.head_rows(scaled.n_rows / 2);
}

}  // namespace

Sites as_movers(const Fit& fit, const Moves& moves, const Sites& places) {
    Sites sites = as_sites(fit.outlets.rows(moves.outlets), fit.forms);
    sites.places = places.places;
    sites.covariates = places.covariates;
    sites.homes = moves.outlets;
    if (sites.ages.empty()) sites.ages = {unknown};
    return completed(fit, sites);
}

Values expected_shifts(const Predictor& predictor, const Moves& moves) {
    const Fit& fit = predictor.fit();
    Values shifts =
        to_values(differences(fit, arma::vec(predictor.at({fit, both_places(fit, moves)}).estimates.potential)));
    if (!known(sum(shifts)))
        throw Error(
            "An outlet moves from or to a place where a raster has no value. Choose another, or extend the raster.");
    return shifts;
}

arma::mat drawn_shifts(const DrawPredictor& predictor, const Moves& moves, const Progress& progress) {
    const Fit& fit = predictor.predictor().fit();
    return differences(
        fit, simulate(predictor, both_places(fit, moves), Realise::potential, outcome_count, progress).values);
}

arma::vec moved_potentials(const Fit& fit, const Values& today, const arma::vec& log_factors, const Values& shifts) {
    const Response response(fit);
    arma::vec potentials = response.transformed(arma::vec(today), log_factors) + arma::vec(shifts);
    response.to_volumes(potentials);
    return potentials;
}

Relocation::Relocation(const Market::State& market, const Network& still, const TransferRule& rule,
                       const Indices& moved, const Competitors& destinations)
    : fit_(market.fit),
      index_(moved.size(), arma::fill::zeros),
      leaving_(still, rule, pick(market.network.outlets, moved), market.progress),
      arriving_(still, rule, destinations, market.progress) {
    if (rule.strength != 0 && !moved.empty())
        index_ = market.network.index.at({pick(market.network.outlets, moved), true}, {rule.decay}, market.progress);
}

Settlement Relocation::settle(const TransferRule& rule, const DivertedSales& diverted, Values others,
                              const Values& today, const Values& shifts) const {
    for (double& volume : others) volume = std::max(volume, 0.0);
    const arma::vec potentials = moved_potentials(fit_, today, rule.strength * index_, shifts);

    // The arrival draws on what the others would have without any cap, so that it exactly undoes a leaving of the same
    // place.
    TransferRule uncapped = rule;
    uncapped.new_demand_share.reset();
    Values without = others;
    for (const Transfer& gain : leaving_.transfers(uncapped, others, Values(today.size(), infinity), true))
        without[gain.outlet] += gain.volume;
    TransferRule mirrored = rule;
    mirrored.spreads_excess = false;
    Settlement settled = arriving_.settle(mirrored, without, to_values(arma::clamp(potentials, 0, infinity)));

    TransferSums balance;
    for (const Transfer& loss : settled.transfers) balance.add(loss);
    for (const Transfer& gain : diverted.transfers(rule, today, leaving_.transfers(rule, others, today, true)))
        balance.add({gain.outlet, gain.site, -gain.volume});
    settled.transfers = balance.list();
    for (Transfer& loss : settled.transfers) loss.volume = std::min(loss.volume, others[loss.outlet]);
    return settled;
}

}  // namespace gpm
