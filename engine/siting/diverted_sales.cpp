#include "siting/diverted_sales.h"

namespace gpm {

DivertedSales::DivertedSales(const Market::State& market, const Network& staying, const Competitors& leaving,
                             const Competitors& arriving, std::optional<double> typical) {
    if (!market.rule.diversion || leaving.empty()) return;
    const RecipientFinder among_staying(staying.outlets, staying.volumes,
                                        typical ? *typical : typical_sales(staying.volumes));
    const RecipientFinder among_arriving(arriving, Values(arriving.size(), 1.0));
    for (const Competitor& leaver : leaving) {
        market.progress.check();
        staying_.push_back(among_staying.of(leaver));
        arriving_.push_back(among_arriving.of(leaver));
    }
}

Indices DivertedSales::reached() const {
    Indices outlets;
    for (const Recipients& recipients : staying_) append(outlets, each(recipients, &Recipient::outlet));
    return outlets;
}

std::vector<Transfer> DivertedSales::transfers(const TransferRule& rule, const Values& sales,
                                               std::vector<Transfer> by_index) const {
    if (!rule.diversion) return by_index;
    const Diversion& diversion = *rule.diversion;
    const auto total_pull = [&](const Recipients& recipients) {
        return sum(each(recipients, [&](const Recipient& recipient) { return pull(diversion, recipient); }));
    };
    std::vector<Transfer> gains;
    Values following(sales.size());
    for (Index j = 0; j < sales.size(); ++j) {
        const double arrivals = std::min(total_pull(arriving_[j]), 1.0);
        const double rest = outside_pull(diversion) + total_pull(staying_[j]);
        following[j] = arrivals * (rest + 1) / (rest + arrivals);
        const Values shares = diverted_shares(diversion, staying_[j]);
        const double released = std::max(sales[j], 0.0);
        const double scale = (1 - following[j]) * released * rule.scale(released, released * sum(shares));
        for (Index k = 0; k < shares.size(); ++k) {
            if (scale * shares[k] > 0) gains.push_back({staying_[j][k].outlet, j, scale * shares[k]});
        }
    }
    for (const Transfer& transfer : by_index) {
        if (following[transfer.site] > 0)
            gains.push_back({transfer.outlet, transfer.site, following[transfer.site] * transfer.volume});
    }
    return gains;
}

}  // namespace gpm
