#include "siting/network.h"

#include "base/statistics.h"
#include "model/design.h"

namespace gpm {
namespace {

std::vector<bool> own_outlets(const Fit& fit, const Stake& stake) {
    const Outlets& outlets = fit.outlets;
    if (!stake.owner) return std::vector<bool>(outlets.size(), true);
    if (outlets.owners.empty())
        throw Error("An owner is given, but the model was fitted without an owner field. Fit it again with one.");
    const auto is_merged = [&](const std::string& owner) {
        return std::find(fit.merged.begin(), fit.merged.end(), owner) != fit.merged.end();
    };
    std::vector<bool> own = each(outlets.owners, [&](const std::string& owner) {
        return owner == *stake.owner || (is_merged(owner) && is_merged(*stake.owner));
    });
    if (std::find(own.begin(), own.end(), true) == own.end())
        throw Error("No outlet has the owner \"" + *stake.owner + "\".");
    return own;
}

Values forecasts_at(const Fit& fit, const Indices& unobserved, const Progress& progress) {
    if (fit.forecasts.size() == unobserved.size()) return fit.forecasts;
    return forecast_today(fit, unobserved, Surface::Detail::values, progress).conditional;
}

Values all_volumes(const Fit& fit, const Progress& progress) {
    Values volumes = fit.outlets.volumes;
    const Indices unobserved = without_volume(fit.outlets);
    if (unobserved.empty()) return volumes;
    const Values forecasts = forecasts_at(fit, unobserved, progress);
    const double typical = median(volumes);
    for (Index k = 0; k < unobserved.size(); ++k) volumes[unobserved[k]] = known(forecasts[k]) ? forecasts[k] : typical;
    return volumes;
}

}  // namespace

Estimates forecast_today(const Fit& fit, const Indices& outlets, Surface::Detail detail, const Progress& progress) {
    Fit unmerged = fit;
    unmerged.merged.clear();
    return Surface(unmerged, detail, progress).at_outlets(outlets);
}

Network::Network(Competitors open, const Values& sales, std::vector<bool> is_own)
    : outlets(std::move(open)),
      volumes(each(sales, [](double volume) { return std::max(volume, 0.0); })),
      own(std::move(is_own)),
      index(outlets),
      nearest(places_of(outlets)) {}

std::vector<Incumbent> Network::incumbents(const Indices& which, const Decay& decay, const Progress& progress) const {
    const arma::vec crowds = arma::exp(index.at({pick(outlets, which), true}, {decay}, progress));
    return each(first_indices(which.size()), [&](Index k) {
        return Incumbent{outlets[which[k]], volumes[which[k]], crowds[k], own[which[k]]};
    });
}

Indices Network::reached(const Competitors& movers, const Decay& decay) const {
    const double reach = index.reach(decay);
    const Box box = Box::around(places_of(movers));
    if (box.diagonal() < reach)
        return ascending_set(each(nearest.within(box.centre(), reach + box.diagonal() / 2), &Neighbour::index));
    Indices near;
    for (const Competitor& mover : movers) append(near, each(nearest.within(mover.place, reach), &Neighbour::index));
    return ascending_set(std::move(near));
}

std::optional<Neighbour> Network::nearest_staying(const Point& place, const std::function<bool(Index)>& is_gone) const {
    for (Index count = 4;; count *= 2) {
        for (const Neighbour& near : nearest.closest(place, count)) {
            if (!is_gone(near.index)) return near;
        }
        if (count >= size()) return {};
    }
}

Market::State::State(const Fit& model, const Stake& whose, const Progress& reporter)
    : fit(model),
      stake(whose),
      progress(reporter.silent()),
      volumes(all_volumes(fit, reporter)),
      rule(fit, fit.estimate, stake),
      network(competitors(fit), volumes, own_outlets(fit, stake)) {}

Market::State::State(const State& today, Values sales)
    : fit(today.fit),
      stake(today.stake),
      progress(today.progress),
      volumes(std::move(sales)),
      rule(today.rule),
      network(today.network.outlets, volumes, today.network.own) {}

}  // namespace gpm
