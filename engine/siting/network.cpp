#include "siting/network.h"

#include "algebra/algebra.h"

namespace gpm {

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

bool Competition::is_alike(const Competition& other) const {
    return (strength == 0) == (other.strength == 0) && (strength == 0 || decay == other.decay) &&
           (transfer_strength == 0) == (other.transfer_strength == 0) &&
           (transfer_strength == 0 || transfer_decay == other.transfer_decay);
}

Competitions::Competitions(const Fit& fit, const std::vector<Parameters>& draws, const Stake& stake) {
    for (Index d = 0; d < draws.size(); ++d) {
        const Competition& competition = of_draw.emplace_back(fit, draws[d], stake);
        const auto group = std::find_if(alike.begin(), alike.end(),
                                        [&](const Indices& some) { return competition.is_alike(of_draw[some[0]]); });
        (group == alike.end() ? alike.emplace_back() : *group).push_back(d);
    }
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

std::vector<kernels::Loser> Network::losers(const Indices& outlets, const Decay& decay,
                                            const Progress& progress) const {
    const Values crowd = crowds(outlets, decay, progress);
    std::vector<kernels::Loser> result;
    for (Index k = 0; k < outlets.size(); ++k) {
        const Index i = outlets[k];
        const double pull = std::exp(decay.power * log_attractiveness[i]);
        result.push_back({volumes[i], 1 / (pull * crowd[k]), pull, own[i]});
    }
    return result;
}

Indices Network::reached(const Points& movers, const Decay& decay, const Progress& progress) const {
    if (places.empty()) return {};
    std::vector<bool> near(places.size());
    for (const Point& mover : movers) {
        progress.check();
        near[nearest.closest(mover, 1)[0].index] = true;
        for (const Neighbour& outlet : nearest.within(mover, rivals.reach(decay))) near[outlet.index] = true;
    }
    return where(near.size(), [&](Index i) { return near[i]; });
}

}  // namespace gpm
