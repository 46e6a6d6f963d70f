#include "siting/network.h"

#include "algebra/algebra.h"

namespace gpm {
namespace {

/// With a share of new demand given, scaling can take more from an outlet than it has. The excess goes to the others.
void keep_within_volumes(const Network& network, const Values& totals, std::vector<Transfer>& all) {
    for (int round = 0;; ++round) {
        Values lost(network.places.size(), 0.0);
        for (const Transfer& transfer : all) lost[transfer.outlet] += transfer.volume;
        Values taken(totals.size(), 0.0);
        bool clipped = false;
        for (Transfer& transfer : all) {
            const double has = network.volumes[transfer.outlet];
            clipped = clipped || lost[transfer.outlet] > has * (1 + 1e-6);
            if (lost[transfer.outlet] > has) transfer.volume *= has / lost[transfer.outlet];
            taken[transfer.site] += transfer.volume;
        }
        if (!clipped || round == 200) return;
        for (Transfer& transfer : all) {
            if (taken[transfer.site] > 0) transfer.volume *= totals[transfer.site] / taken[transfer.site];
        }
    }
}

}  // namespace

Competition::Competition(const Fit& fit, const Parameters& parameters, const Stake& stake)
    : decay(parameters.decay),
      strength(parameters.strength),
      transfer_decay(decay),
      transfer_strength(strength),
      new_demand_share(stake.new_demand_share) {
    if (!new_demand_share || (fit.interacts() && strength < 0)) return;
    transfer_strength = -1;
    transfer_decay = {fit.spacing, 1, 0};
}

double Competition::transfer_scale(double sales, double raw) const {
    if (raw == 0) return 0;
    const double ratio = std::max(sales, 0.0) / std::abs(raw);
    return new_demand_share ? (1 - *new_demand_share) * ratio : std::min(1.0, ratio);
}

Network::Network(Points where, Values logs, Values sales, std::vector<bool> is_own)
    : places(std::move(where)),
      log_attractiveness(std::move(logs)),
      volumes(std::move(sales)),
      own(std::move(is_own)),
      rivals(places, log_attractiveness),
      nearest(places) {
    for (double& volume : volumes) volume = std::max(volume, 0.0);
}

Values Network::crowds(const Indices& outlets, const Decay& decay, const Progress& progress) const {
    return to_values(arma::exp(
        rivals.crowding({pick(places, outlets), pick(log_attractiveness, outlets), true}, {decay}, progress)));
}

std::vector<kernels::Loser> Network::losers(const Decay& decay, const Progress& progress) const {
    const Values crowd = crowds(first_indices(places.size()), decay, progress);
    std::vector<kernels::Loser> result;
    for (Index i = 0; i < places.size(); ++i) {
        const double pull = std::exp(decay.power * log_attractiveness[i]);
        result.push_back({volumes[i], 1 / (pull * crowd[i]), pull, own[i]});
    }
    return result;
}

std::vector<Transfer> transfers(const Network& network, const Competition& competition, const Movers& movers,
                                bool closing, const Progress& progress) {
    std::vector<Transfer> all;
    if (competition.transfer_strength == 0 || network.places.empty()) return all;
    const Decay& decay = competition.transfer_decay;
    // At first a transfer's volume is the mover's f at the outlet.
    Values added(network.places.size(), 0.0);
    for (Index site = 0; site < movers.places.size(); ++site) {
        progress.check();
        for (const Neighbour& near : network.nearest.within(movers.places[site], network.rivals.reach(decay))) {
            const double f =
                decay.at(near.metres) *
                std::exp(decay.power * (movers.log_attractiveness[site] - network.log_attractiveness[near.index]));
            all.push_back({near.index, site, f});
            added[near.index] += f;
        }
    }
    const Indices touched = where(added.size(), [&](Index i) { return added[i] > 0; });
    const Values crowd = network.crowds(touched, decay, progress);
    Values per_f(added.size(), 0.0);
    for (Index k = 0; k < touched.size(); ++k) {
        const Index i = touched[k];
        const double log_ratio = competition.transfer_strength * std::log1p(added[i] / crowd[k]);
        per_f[i] = network.volumes[i] * (closing ? std::expm1(-log_ratio) : -std::expm1(log_ratio)) / added[i];
    }
    Values totals(movers.places.size(), 0.0);
    for (Transfer& transfer : all) totals[transfer.site] += transfer.volume *= per_f[transfer.outlet];

    for (Index site = 0; competition.new_demand_share && site < totals.size(); ++site) {
        if (totals[site] != 0) continue;
        // The share must come from somewhere, even for a site beyond everyone's reach.
        all.push_back({network.nearest.closest(movers.places[site], 1)[0].index, site, 1});
        totals[site] = 1;
    }
    Values scales;
    for (Index site = 0; site < totals.size(); ++site) {
        totals[site] *= scales.emplace_back(competition.transfer_scale(movers.sales[site], totals[site]));
    }
    for (Transfer& transfer : all) transfer.volume *= scales[transfer.site];
    if (competition.new_demand_share && !closing) keep_within_volumes(network, totals, all);
    return all;
}

Settlement settle(const Network& network, const Competition& competition, Movers lone, const Progress& progress) {
    const Index count = lone.places.size();
    Settlement result{Values(count, 1.0), {}, Values(count, 0.0), Values(count, 0.0), {}};
    if (competition.strength != 0 && count > 0) {
        const arma::vec from_network =
            network.rivals.crowding({lone.places, lone.log_attractiveness, false}, {competition.decay}, progress);
        const Values from_plan = mutual_crowding(lone.places, lone.log_attractiveness, competition.decay, progress);
        for (Index j = 0; j < count; ++j) {
            result.factors[j] = std::pow(std::exp(from_network[j]) + std::expm1(from_plan[j]), competition.strength);
            lone.sales[j] *= result.factors[j];
        }
    }
    result.transfers = transfers(network, competition, lone, false, progress);
    for (const Transfer& transfer : result.transfers) {
        result.taken[transfer.site] += transfer.volume;
        if (network.own[transfer.outlet]) result.taken_own[transfer.site] += transfer.volume;
    }
    result.sales = std::move(lone.sales);
    return result;
}

}  // namespace gpm
