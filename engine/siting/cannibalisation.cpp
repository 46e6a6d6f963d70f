#include "siting/cannibalisation.h"

#include "base/tuning.h"
#include "linalg/dense.h"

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

}  // namespace

Cannibalisation::Cannibalisation(const Network& network, const TransferRule& rule, const Competitors& movers,
                                 const Progress& progress) {
    if (movers.empty() || !rule.transfers() || network.size() == 0) return;
    const Decay& decay = rule.transfer_decay;
    const bool is_coarse = movers.size() > tuning::thresholds.short_plan && !rule.new_demand_share;
    const double reach =
        network.index.reach(decay, is_coarse ? CompetitionIndex::Precision::coarse : CompetitionIndex::Precision::full);
    for (Index site = 0; site < movers.size(); ++site) {
        progress.check();
        for (const Neighbour& near : network.nearest.within(movers[site].place, reach)) {
            const double f = weight(decay, network.outlets[near.index], movers[site]);
            if (f > 0) parts_.push_back({near.index, site, f});
        }
        if (rule.new_demand_share) nearest_outlets_.push_back(network.nearest_to(movers[site]).index);
    }
    Indices positions(network.size());
    for (const Index outlet : nearest_outlets_) positions[outlet] = 1;
    for (const Transfer& part : parts_) positions[part.outlet] = 1;
    outlets_ = where(network.size(), [&](Index i) { return positions[i] == 1; });
    put(first_indices(outlets_.size()), outlets_, positions);
    nearest_outlets_ = pick(positions, nearest_outlets_);

    Values added(outlets_.size(), 0.0);
    for (Transfer& part : parts_) {
        part.outlet = positions[part.outlet];
        added[part.outlet] += part.volume;
    }
    for (Transfer& part : parts_) part.volume /= added[part.outlet];
    const arma::vec crowds = each(network.incumbents(outlets_, decay, progress), &Incumbent::crowd);
    log_growth_ = to_values(arma::log1p(arma::vec(added) / crowds));
}

std::vector<Transfer> Cannibalisation::transfers(const TransferRule& rule, const Values& volumes, const Values& sales,
                                                 bool closing) const {
    Values has = pick(volumes, outlets_);
    Values moved(has.size());
    for (Index k = 0; k < has.size(); ++k) {
        has[k] = std::max(has[k], 0.0);
        moved[k] = rule.moved(has[k], log_growth_[k], closing);
    }
    std::vector<Transfer> all = parts_;
    Values totals(sales.size(), 0.0);
    for (auto part = all.begin(); part != all.end();) {
        const Index site = part->site;
        double total = 0;
        for (; part != all.end() && part->site == site; ++part) total += part->volume *= moved[part->outlet];
        totals[site] = total;
    }
    for (Index site = 0; site < nearest_outlets_.size(); ++site) {
        if (totals[site] != 0) continue;
        all.push_back({nearest_outlets_[site], site, 1});
        totals[site] = 1;
    }
    Values scales;
    for (Index site = 0; site < totals.size(); ++site) {
        scales.push_back(rule.scale(sales[site], totals[site]));
        totals[site] *= scales[site];
    }
    for (Transfer& transfer : all) transfer.volume *= scales[transfer.site];
    if (rule.new_demand_share && rule.spreads_excess && !closing) keep_within_volumes(has, totals, all);
    for (Transfer& transfer : all) transfer.outlet = outlets_[transfer.outlet];
    return all;
}

void add_alike(std::vector<Transfer> more, std::vector<Transfer>& list) {
    if (list.empty()) return list.swap(more);
    for (Index k = 0; k < more.size(); ++k) {
        if (k < list.size() && list[k].outlet == more[k].outlet && list[k].site == more[k].site)
            list[k].volume += more[k].volume;
        else
            list.push_back(more[k]);
    }
}

std::vector<Transfer> main_transfers(std::vector<Transfer> transfers) {
    std::sort(transfers.begin(), transfers.end(), [](const Transfer& a, const Transfer& b) {
        return std::tuple(a.site, -std::abs(a.volume), a.outlet) < std::tuple(b.site, -std::abs(b.volume), b.outlet);
    });
    Values unlisted(transfers.empty() ? 0 : transfers.back().site + 1, 0.0);
    for (const Transfer& transfer : transfers) unlisted[transfer.site] += 0.999 * std::abs(transfer.volume);
    std::vector<Transfer> kept;
    for (const Transfer& transfer : transfers) {
        if (unlisted[transfer.site] <= 0) continue;
        unlisted[transfer.site] -= std::abs(transfer.volume);
        kept.push_back(transfer);
    }
    return kept;
}

Opening::Opening(const Network& network, const TransferRule& rule, const Competitors& entrants,
                 const Progress& progress)
    : network_(network),
      cannibalisation_(network, rule, entrants, progress),
      crowds_(entrants.size(), arma::fill::ones) {
    if (rule.strength == 0) return;
    crowds_ = arma::exp(network.index.at({entrants}, {rule.decay}, progress)) +
              arma::expm1(mutual_index(entrants, rule.decay, progress));
}

Settlement Opening::settle(const TransferRule& rule, const Values& volumes, Values potentials) const {
    const Index count = potentials.size();
    Settlement result{std::move(potentials), Values(count, 0.0), Values(count, 0.0), {}};
    for (Index j = 0; j < count; ++j) result.sales[j] *= competition_factor(crowds_[j], rule.strength);
    result.transfers = cannibalisation_.transfers(rule, volumes, result.sales, false);
    for (const Transfer& transfer : result.transfers) {
        result.taken[transfer.site] += transfer.volume;
        if (network_.own[transfer.outlet]) result.taken_own[transfer.site] += transfer.volume;
    }
    return result;
}

}  // namespace gpm
