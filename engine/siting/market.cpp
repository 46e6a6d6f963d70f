// What a single new outlet would sell, and take from today's.
#include "model/design.h"
#include "siting/lone_entry.h"
#include "siting/outcomes.h"

namespace gpm {

Market::Market(const Fit& fit, const Stake& stake, const Progress& progress) {
    if (!contains({0, 1}, stake.new_demand_share.value_or(0)))
        throw Error("The share of new demand must be from 0 to 1.");
    state_ = std::make_unique<State>(fit, stake, progress);
}

Market::~Market() = default;

Takings Market::takings(const Sites& sites, const Values& sales) const {
    const TransferRule& rule = state_->rule;
    Takings result{Values(sales.size(), unknown), Values(sales.size(), unknown), sales};
    if (!rule.transfers()) return result;
    const Indices valid = where(sales.size(), [&](Index i) { return known(sales[i]); });
    const Competitors entrants = pick(competitors(state_->fit.outlets, completed(state_->fit, sites)), valid);
    const std::vector<EntryEffect> effects = lone_entry_effects(state_->network, {rule}, entrants, state_->progress)[0];
    for (Index k = 0; k < valid.size(); ++k) {
        const Index i = valid[k];
        const double scale = rule.scale(sales[i], effects[k].loss);
        result.taken[i] = scale * effects[k].loss;
        result.taken_own[i] = scale * effects[k].own_loss;
        result.gain[i] -= result.taken_own[i];
    }
    return result;
}

Forecasts forecast(const Market& market, const Sites& sites, const Progress& progress) {
    const Market::State& state = market.state();
    const Sites whole = completed(state.fit, sites);
    Forecasts result;
    result.estimates = Surface(state.fit, Surface::Detail::uncertainty, progress).at(whole);
    progress.report(0.7);
    result.takings = market.takings(whole, result.estimates.conditional);
    result.gain_intervals = lone_gain_intervals(state, competitors(state.fit.outlets, whole), result.estimates);
    if (!state.rule.transfers()) result.notes.push_back({Notice::taken_unknown});
    progress.report(1);
    return result;
}

}  // namespace gpm
