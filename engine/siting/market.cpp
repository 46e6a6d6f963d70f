// What a single new outlet would sell, and take from today's.
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/extrapolation.h"
#include "siting/lone_entry.h"
#include "siting/outcomes.h"

namespace gpm {
namespace {

constexpr std::array every_list{&Estimates::potential,    &Estimates::conditional,    &Estimates::latent,
                                &Estimates::potential_sd, &Estimates::conditional_sd, &Estimates::sales_low,
                                &Estimates::sales_median, &Estimates::sales_high};

}  // namespace

Market::Market(const Fit& fit, const Stake& stake, const Progress& progress) {
    if (!contains({0, 1}, stake.new_demand_share.value_or(0)))
        throw Error("The share of new demand must be from 0 to 1.");
    state_ = std::make_unique<State>(fit, stake, progress);
}

Market::~Market() = default;

const Values& Market::volumes() const {
    return state_->volumes;
}

const std::vector<bool>& Market::own() const {
    return state_->network.own;
}

Takings Market::takings(const Sites& sites, const Values& sales) const {
    const TransferRule& rule = state_->rule;
    Takings result{Values(sales.size(), unknown), Values(sales.size(), unknown), sales};
    if (!rule.transfers()) return result;
    const Indices valid = where(sales.size(), [&](Index i) { return known(sales[i]); });
    const Competitors entrants =
        pick(competitors(state_->fit, completed(state_->fit, sites, state_->stake.owner)), valid);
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
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Sites whole = completed(state.fit, sites, state.stake.owner);
    const Predictor predictor(state.fit, progress);
    const DrawPredictor draws(predictor, progress);
    Forecasts result{.gain_intervals = std::vector<Interval>(whole.size())};
    result.estimates.beyond.resize(whole.size());
    for (const auto list : every_list) (result.estimates.*list).resize(whole.size());
    const std::vector<Indices> parts = compact_runs(whole.places, tuning::forecasts_at_once);
    for (Index p = 0; p < parts.size(); ++p) {
        const Sites some = whole.rows(parts[p]);
        const LoneForecasts alone(draws, some);
        for (const auto list : every_list) put(alone.estimates.*list, parts[p], result.estimates.*list);
        put(alone.estimates.beyond, parts[p], result.estimates.beyond);
        put(lone_gain_intervals(state, some, alone), parts[p], result.gain_intervals);
        progress.report(real(p + 1) / real(parts.size()));
    }
    result.notes = mark_remote(state.fit, whole.places, result.estimates);
    result.takings = market.takings(whole, result.estimates.conditional);
    if (!state.rule.transfers()) result.notes.push_back({Notice::taken_unknown});
    return result;
}

}  // namespace gpm
