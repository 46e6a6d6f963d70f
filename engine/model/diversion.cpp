#include "model/diversion.h"

#include "base/statistics.h"

namespace gpm {
namespace {

/// The rule shares a closed outlet's sales among this many of the nearest outlets, and of the nearest of its owner's.
constexpr Index nearest_recipients = 400;
constexpr Index nearest_own_recipients = 50;
/// Streets are searched this many times as far as the straight line to the farthest recipient.
constexpr double longest_detour = 3;

double power_decay(const Diversion& diversion, double metres) {
    return 1 / square(square(1 + metres / diversion.range));
}

}  // namespace

double pull(const Diversion& diversion, const Recipient& recipient) {
    return (recipient.same_owner ? 1 : diversion.rival_weight) * power_decay(diversion, recipient.metres) *
           recipient.size;
}

double outside_pull(const Diversion& diversion) {
    return power_decay(diversion, diversion.reach);
}

double share_per_pull(const Diversion& diversion, double total) {
    return diversion.ratio / (outside_pull(diversion) + total);
}

Values diverted_shares(const Diversion& diversion, const Recipients& recipients) {
    Values shares = each(recipients, [&](const Recipient& recipient) { return pull(diversion, recipient); });
    const double scale = share_per_pull(diversion, sum(shares));
    for (double& share : shares) share *= scale;
    return shares;
}

double typical_sales(const Values& sales) {
    return median(pick(sales, where(sales.size(), [&](Index i) { return sales[i] > 0; })));
}

RecipientFinder::RecipientFinder(Competitors open, const Values& sales, double typical)
    : outlets_(std::move(open)), nearest_(places_of(outlets_)) {
    sizes_ = each(sales, [&](double volume) { return volume > 0 ? std::sqrt(volume / typical) : 0; });
    for (Index i = 0; i < outlets_.size(); ++i) {
        if (outlets_[i].owner != 0) members_[outlets_[i].owner].push_back(i);
    }
    for (const auto& [owner, members] : members_)
        nearest_members_.try_emplace(owner, places_of(pick(outlets_, members)));
}

Recipients RecipientFinder::of(const Competitor& closing) const {
    Indices near = each(nearest_.closest(closing.place, nearest_recipients), &Neighbour::index);
    if (const auto own = members_.find(closing.owner); own != members_.end()) {
        const auto found = nearest_members_.at(closing.owner).closest(closing.place, nearest_own_recipients);
        append(near, pick(own->second, each(found, &Neighbour::index)));
    }
    near = ascending_set(std::move(near));
    const double reach =
        longest_detour * range_of(each(near, [&](Index i) { return distance(outlets_[i].place, closing.place); })).high;
    return each(near, [&](Index i) {
        const Competitor& outlet = outlets_[i];
        return Recipient{i, separation(outlet, closing, reach), outlet.owner != 0 && outlet.owner == closing.owner,
                         sizes_[i]};
    });
}

}  // namespace gpm
