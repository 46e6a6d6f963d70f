#include "siting/move.h"

namespace gpm {
namespace {

/// With a share of new demand given, scaling can take more from an outlet than it has. The excess goes to the others.
void keep_within_volumes(const Values& volumes, const Values& totals, std::vector<Transfer>& all) {
    for (int round = 0;; ++round) {
        Values lost(volumes.size(), 0.0);
        for (const Transfer& transfer : all) lost[transfer.outlet] += transfer.volume;
        Values taken(totals.size(), 0.0);
        bool clipped = false;
        for (Transfer& transfer : all) {
            const double has = volumes[transfer.outlet];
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

Values crowds_at(const Network& network, const Movers& movers, const Decay& decay, const Progress& progress) {
    const arma::vec from_network =
        network.rivals.crowding({movers.places, movers.log_attractiveness, false}, {decay}, progress);
    const arma::vec from_movers = mutual_crowding(movers.places, movers.log_attractiveness, decay, progress);
    return to_values(arma::exp(from_network) + arma::expm1(from_movers));
}

}  // namespace

Move::Move(const Network& network, const Competition& competition, const Movers& movers, const Progress& progress)
    : network_(network), crowds_(movers.places.size(), 1.0) {
    if (movers.places.empty()) return;
    if (competition.strength != 0) crowds_ = crowds_at(network, movers, competition.decay, progress);
    if (competition.transfer_strength == 0 || network.places.empty()) return;

    const Decay& decay = competition.transfer_decay;
    for (Index site = 0; site < movers.places.size(); ++site) {
        progress.check();
        for (const Neighbour& near : network.nearest.within(movers.places[site], network.rivals.reach(decay))) {
            const double log_ratio = movers.log_attractiveness[site] - network.log_attractiveness[near.index];
            const double f = decay.at(near.metres) * std::exp(decay.power * log_ratio);
            if (f > 0) parts_.push_back({near.index, site, f});
        }
        if (competition.new_demand_share) nearest_.push_back(network.nearest.closest(movers.places[site], 1)[0].index);
    }
    outlets_ = nearest_;
    for (const Transfer& part : parts_) outlets_.push_back(part.outlet);
    outlets_ = ascending_set(std::move(outlets_));
    for (Index& outlet : nearest_) outlet = position_in(outlets_, outlet);

    Values added(outlets_.size(), 0.0);
    for (Transfer& part : parts_) {
        part.outlet = position_in(outlets_, part.outlet);
        added[part.outlet] += part.volume;
    }
    for (Transfer& part : parts_) part.volume /= added[part.outlet];
    log_growth_ = to_values(arma::log1p(arma::vec(added) / arma::vec(network.crowds(outlets_, decay, progress))));
}

std::vector<Transfer> Move::transfers(const Competition& competition, const Values& volumes, const Values& sales,
                                      bool closing) const {
    Values has = pick(volumes, outlets_);
    Values moved(has.size());
    for (Index k = 0; k < has.size(); ++k) {
        has[k] = std::max(has[k], 0.0);
        const double log_ratio = competition.transfer_strength * log_growth_[k];
        moved[k] = has[k] * (closing ? std::expm1(-log_ratio) : -std::expm1(log_ratio));
    }
    std::vector<Transfer> all = parts_;
    Values totals(sales.size(), 0.0);
    for (Transfer& transfer : all) totals[transfer.site] += transfer.volume *= moved[transfer.outlet];
    for (Index site = 0; site < nearest_.size(); ++site) {
        if (totals[site] != 0) continue;
        // The share must come from somewhere, even for a site beyond everyone's reach.
        all.push_back({nearest_[site], site, 1});
        totals[site] = 1;
    }
    Values scales;
    for (Index site = 0; site < totals.size(); ++site) {
        totals[site] *= scales.emplace_back(competition.transfer_scale(sales[site], totals[site]));
    }
    for (Transfer& transfer : all) transfer.volume *= scales[transfer.site];
    if (competition.new_demand_share && !closing) keep_within_volumes(has, totals, all);
    for (Transfer& transfer : all) transfer.outlet = outlets_[transfer.outlet];
    return all;
}

Settlement Move::settle(const Competition& competition, const Values& volumes, Values potentials) const {
    const Index count = potentials.size();
    Settlement result{std::move(potentials), Values(count, 0.0), Values(count, 0.0), {}};
    for (Index j = 0; j < count; ++j) result.sales[j] *= std::pow(crowds_[j], competition.strength);
    result.transfers = transfers(competition, volumes, result.sales, false);
    for (const Transfer& transfer : result.transfers) {
        result.taken[transfer.site] += transfer.volume;
        if (network_.own[transfer.outlet]) result.taken_own[transfer.site] += transfer.volume;
    }
    return result;
}

Settlement settle(const Network& network, const Competition& competition, const Movers& lone,
                  const Progress& progress) {
    return Move(network, competition, lone, progress).settle(competition, network.volumes, lone.sales);
}

}  // namespace gpm
