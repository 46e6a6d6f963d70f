// What a single new outlet would take from today's.
#include "algebra/blas.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/statistics.h"
#include "model/terms.h"
#include "prediction/ensemble.h"
#include "siting/network.h"

namespace gpm {
namespace {

using kernels::strip;

/// The outlets' losses to each site before any scaling: all of them, and the own ones'.
struct RawLosses {
    Values all;
    Values own;
};

RawLosses raw_losses(const Market::State& market, const Competition& competition,
                     const std::vector<kernels::Loser>& losers, const Sites& sites, const Values& sales) {
    RawLosses raw{Values(sites.size(), 0.0), Values(sites.size(), 0.0)};
    if (competition.transfer_strength == 0) return raw;
    const Network& network = *market.network;
    const Decay& decay = competition.transfer_decay;
    const Values logs = log_attractiveness(market.fit.outlets, sites.attributes, sites.size());
    const Indices valid = where(sites.size(), [&](Index i) { return known(sales[i]); });
    const Indices order = pick(valid, curve_order(pick(sites.places, valid)));
    parallel_runs(order.size(), strip, [&](Index begin, Index end) {
        market.progress.check();
        const Indices group(order.data() + begin, order.data() + end);
        const Points places = pick(sites.places, group);
        const Box box = Box::around(places);
        Indices near;
        for (const Neighbour& outlet :
             network.nearest.within(box.centre(), network.rivals.reach(decay) + box.diagonal() / 2)) {
            if (losers[outlet.index].volume > 0) near.push_back(outlet.index);
        }
        std::array<double, strip> pulls{};
        for (Index k = 0; k < group.size(); ++k) pulls[k] = std::exp(decay.power * logs[group[k]]);
        Values metres(near.size() * strip);
        std::array<double, 3 * strip> sums{};
        kernels::distances<double>(places, pick(network.places, near), metres.data());
        kernels::losses(decay, competition.transfer_strength, metres.data(), pick(losers, near), pulls.data(),
                        sums.data());
        for (Index k = 0; k < group.size(); ++k) {
            raw.all[group[k]] = sums[strip + k];
            raw.own[group[k]] = sums[2 * strip + k];
            if (!competition.new_demand_share) continue;
            // As in `transfers`, a site beyond everyone's reach draws on the nearest outlet.
            const Neighbour nearest = network.nearest.closest(places[k], 1)[0];
            if (sums[strip + k] > 0 && nearest.metres <= network.rivals.reach(decay)) continue;
            raw.all[group[k]] = 1;
            raw.own[group[k]] = network.own[nearest.index] ? 1 : 0;
        }
    });
    return raw;
}

/// A loser for each outlet. Where the sites are few, only those within their reach have anything to lose.
std::vector<kernels::Loser> losers_near(const Market::State& market, const Competition& competition, const Sites& sites,
                                        const Values& sales) {
    if (competition.transfer_strength == 0) return {};
    const Network& network = *market.network;
    const Index count = network.places.size();
    const Points places = pick(sites.places, where(sites.size(), [&](Index i) { return known(sales[i]); }));
    const Indices near = 50 * places.size() < count
                             ? network.reached(places, competition.transfer_decay, market.progress)
                             : first_indices(count);
    const auto some = network.losers(near, competition.transfer_decay, market.progress);
    std::vector<kernels::Loser> losers(count);
    for (Index k = 0; k < near.size(); ++k) losers[near[k]] = some[k];
    return losers;
}

/// Pairs evenly spread outcomes of a site's sales with the draws of what it takes.
std::vector<Interval> gain_intervals(const Market::State& market, const Sites& sites, const Estimates& estimates) {
    constexpr Index outcomes = 401;  // The 2.5% and 97.5% points fall on one each.
    const Fit& fit = market.fit;
    const Competitions competitions(fit, some_draws(fit, 25), market.stake);
    std::vector<RawLosses> raw(competitions.of_draw.size());
    for (const Indices& draws : competitions.alike) {
        const auto losers = losers_near(market, competitions.of_draw[draws[0]], sites, estimates.conditional);
        for (const Index d : draws)
            raw[d] = raw_losses(market, competitions.of_draw[d], losers, sites, estimates.conditional);
    }
    Values normals;
    for (Index k = 0; k < outcomes; ++k)
        normals.push_back(normal_quantile(std::clamp(real(k) / real(outcomes - 1), 1e-3, 1 - 1e-3)) / z95);
    std::vector<Interval> intervals(sites.size());
    parallel_runs(sites.size(), 256, [&](Index begin, Index end) {
        market.progress.check();
        Values gains(outcomes);
        for (Index i = begin; i < end; ++i) {
            const double middle = estimates.sales_median[i];
            const double high = estimates.sales_high[i];
            for (Index k = 0; k < outcomes; ++k) {
                const double sales = fit.logarithmic ? middle * std::pow(high / middle, normals[k])
                                                     : middle + (high - middle) * normals[k];
                const Index d = k % raw.size();
                gains[k] = sales - raw[d].own[i] * competitions.of_draw[d].transfer_scale(sales, raw[d].all[i]);
            }
            intervals[i] = central_interval(gains);
        }
    });
    return intervals;
}

std::vector<bool> own_outlets(const Outlets& outlets, const Stake& stake) {
    std::vector<bool> own(outlets.size(), !stake.owner);
    if (!stake.owner) return own;
    if (outlets.owners.empty())
        throw Error("An owner is given, but the model was fitted without an owner field. Fit it again with one.");
    for (Index i = 0; i < own.size(); ++i) own[i] = outlets.owners[i] == *stake.owner;
    if (std::find(own.begin(), own.end(), true) == own.end())
        throw Error("No outlet has the owner \"" + *stake.owner + "\".");
    return own;
}

}  // namespace

Market::Market(const Fit& fit, const Stake& stake, const Progress& progress) {
    const blas::SingleThread guard;
    if (const double share = stake.new_demand_share.value_or(0); !(share >= 0 && share <= 1)) {
        throw Error("The share of new demand must be from 0 to 1.");
    }
    std::vector<bool> own = own_outlets(fit.outlets, stake);
    Values volumes = fit.outlets.volumes;
    const Indices unobserved = where(volumes.size(), [&](Index i) { return !known(volumes[i]); });
    if (!unobserved.empty()) {
        const Values forecasts = Surface(fit, Surface::Detail::values, progress).at_outlets(unobserved).conditional;
        const double typical = median(volumes);
        for (Index k = 0; k < unobserved.size(); ++k)
            volumes[unobserved[k]] = known(forecasts[k]) ? forecasts[k] : typical;
    }
    auto network =
        std::make_unique<const Network>(fit.outlets.places, log_attractiveness(fit.outlets), volumes, std::move(own));
    const Competition competition(fit, fit.estimate, stake);
    auto losers = network->losers(first_indices(competition.transfer_strength == 0 ? 0 : volumes.size()),
                                  competition.transfer_decay, progress);
    state_ = std::make_unique<State>(
        State{fit, stake, progress.silent(), std::move(volumes), std::move(network), competition, std::move(losers)});
}

Market::~Market() = default;

Takings Market::takings(const Sites& sites, const Values& sales) const {
    const Competition& competition = state_->competition;
    Takings result{Values(sales.size(), unknown), Values(sales.size(), unknown), sales};
    if (competition.transfer_strength == 0) return result;
    const RawLosses raw = raw_losses(*state_, competition, state_->losers, completed(state_->fit, sites), sales);
    for (Index i = 0; i < sales.size(); ++i) {
        if (!known(sales[i])) continue;
        const double scale = competition.transfer_scale(sales[i], raw.all[i]);
        result.taken[i] = scale * raw.all[i];
        result.taken_own[i] = scale * raw.own[i];
        result.gain[i] -= result.taken_own[i];
    }
    return result;
}

Forecasts forecast(const Market& market, const Sites& sites, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Sites whole = completed(state.fit, sites);
    Forecasts result;
    result.estimates = Surface(state.fit, Surface::Detail::uncertainty, progress).at(whole);
    progress.report(0.7);
    result.takings = market.takings(whole, result.estimates.conditional);
    result.gain_intervals = gain_intervals(state, whole, result.estimates);
    if (state.competition.transfer_strength == 0) result.notes.push_back({Notice::taken_unknown});
    progress.report(1);
    return result;
}

}  // namespace gpm
