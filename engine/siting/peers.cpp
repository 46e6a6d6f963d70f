#include <boost/math/distributions/students_t.hpp>

#include "base/parallel.h"
#include "gpm/reasons.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "model/noise.h"
#include "siting/decomposition.h"
#include "siting/network.h"
#include "workflow/pipeline.h"

namespace gpm {
namespace {

/// The slope of y on x, with a standard error that allows for unequal variances (HC3).
Persistence slope_of(arma::vec x, arma::vec y) {
    constexpr Index fewest_outlets = 10;
    const Index n = x.size();
    if (n < fewest_outlets) return {n};
    x -= arma::mean(x);
    y -= arma::mean(y);
    const double squares = arma::dot(x, x);
    const double slope = arma::dot(x, y) / squares;
    const arma::vec leverage = 1 / real(n) + arma::square(x) / squares;
    const double reach = boost::math::quantile(boost::math::students_t(real(n - 2)), 0.975) *
                         arma::norm(x % (y - slope * x) / (1 - leverage)) / squares;
    return {n, slope, {slope - reach, slope + reach}};
}

}  // namespace

struct Peers::State {
    const Market::State& market;
    const Fit& fit = market.fit;
    Performance performance = left_out_performance(fit, market.progress);
    Indices own = among(fit.observed, [&](Index i) { return market.network.own[i]; });
    std::vector<Effects> effects = left_out_effects(own.empty() ? fit.observed : own);
    Decomposition decomposition{Response(fit), effects};

    std::vector<Effects> left_out_effects(const Indices& outlets) const {
        return effects_of(fit, as_sites(fit.outlets, fit.forms).rows(outlets), true,
                          each(outlets, [&](Index i) { return performance.mean[i] / performance.factor[i]; }),
                          pick(performance.factor, outlets));
    }

    /// Positions in `own`: those of this kind, or all if those are too few.
    Indices of_kind(const std::string& label, Index fewest) const {
        const Labels& kinds = kinds_of(fit.outlets);
        Indices same = where(own.size(), [&](Index k) { return !kinds.empty() && kinds[own[k]] == label; });
        return same.size() >= fewest ? same : first_indices(own.size());
    }

    /// `own_rows` is empty, or says which of today's outlets the sites are.
    std::vector<Explanation> explain(const Sites& sites, const Indices& own_rows, const Values& potentials,
                                     const Values& factors) const {
        const std::vector<Effects> at_sites = effects_of(fit, sites, !own_rows.empty(), potentials, factors);
        std::map<std::string, Indices> by_kind;
        for (const Index s : where(sites.size(), [&](Index i) { return known(potentials[i] * factors[i]); }))
            by_kind[value_at(kinds_of(sites), s, {})].push_back(s);

        std::vector<Explanation> result(sites.size());
        const auto position = [&](const Effects& one) { return decomposition.position(one); };
        const Index wanted = comparable_count + (own_rows.empty() ? 0 : 1);
        for (const auto& kind : by_kind) {
            const Indices members = of_kind(kind.first, wanted);
            const Nearest alike(each(pick(effects, members), position));
            parallel_for(kind.second.size(), market.progress, [&](Index k) {
                const Index s = kind.second[k];
                result[s].reasons = decomposition.reasons(at_sites[s]);
                if (members.empty()) return;
                Indices& found = result[s].comparables;
                for (const Neighbour& near : alike.closest(position(at_sites[s]), wanted)) {
                    const Index i = own[members[near.index]];
                    if (found.size() < comparable_count && (own_rows.empty() || i != own_rows[s])) found.push_back(i);
                }
            });
        }
        return result;
    }
};

Peers::Peers(const Market& market, const Progress& progress) {
    const blas::SingleThread guard;
    state_ = std::make_unique<State>(State{market.state()});
    progress.report(1);
}

Peers::~Peers() = default;

std::vector<Explanation> Peers::explain(const Sites& sites, const Values& potentials, const Values& sales) const {
    const State& peers = *state_;
    if (potentials.size() != sites.size() || sales.size() != sites.size())
        throw Error("Each site needs its potential and its sales.");
    if (sites.size() == 0) return {};

    const Values factors =
        each(first_indices(sales.size()), [&](Index s) { return potentials[s] == 0 ? 1 : sales[s] / potentials[s]; });
    return peers.explain(completed(peers.fit, sites, peers.market.stake.owner), {}, potentials, factors);
}

std::vector<Standing> Peers::standings(const Indices& outlets) const {
    const State& peers = *state_;
    const Fit& fit = peers.fit;
    if (outlets.empty()) return {};
    if (ascending_set(outlets).back() >= fit.outlets.size()) throw Error("An outlet is not one of the model's.");
    Values expected = pick(peers.performance.mean, outlets);
    const Indices unseen = where(outlets.size(), [&](Index k) { return !known(expected[k]); });
    if (!unseen.empty())
        put(forecast_today(fit, pick(outlets, unseen), Surface::Detail::values, peers.market.progress).conditional,
            unseen, expected);
    const Values factors = pick(peers.performance.factor, outlets);
    const std::vector<Explanation> explained =
        peers.explain(as_sites(fit.outlets, fit.forms).rows(outlets), outlets,
                      to_values(arma::vec(expected) / arma::vec(factors)), factors);
    return each(first_indices(outlets.size()), [&](Index k) {
        return Standing{outlets[k], expected[k], peers.performance.percentile[outlets[k]], explained[k]};
    });
}

Persistence Peers::persistence() const {
    const Fit& fit = state_->fit;
    if (fit.previous.empty()) return {};
    const Response response(fit);
    // A young outlet's gap closes as it grows, which says nothing of the others'.
    const Indices settled = among(state_->own, [&](Index i) {
        return known(fit.previous[i]) && !(value_at(fit.outlets.ages, i, unknown) < settling_years);
    });
    const auto gaps = [&](const Values& volumes) -> arma::vec {
        return each(settled, [&](Index i) {
            return response.to_scale(volumes[i]) - response.to_scale(state_->performance.mean[i]);
        });
    };
    return slope_of(gaps(fit.previous), gaps(fit.outlets.volumes));
}

}  // namespace gpm
