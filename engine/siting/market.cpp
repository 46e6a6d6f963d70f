// What a single new outlet would sell, and take from today's.
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/extrapolation.h"
#include "siting/horizon.h"
#include "siting/lone_entry.h"
#include "siting/outcomes.h"

namespace gpm {
namespace {

/// Its outcomes, and its effects under each draw.
constexpr Index numbers_per_forecast = 2 * outcome_count;

constexpr std::array every_list{&Estimates::potential,    &Estimates::conditional,    &Estimates::latent,
                                &Estimates::potential_sd, &Estimates::conditional_sd, &Estimates::sales_low,
                                &Estimates::sales_median, &Estimates::sales_high};

Takings takings_of(const Market::State& market, const Sites& sites, const Values& sales) {
    const TransferRule& rule = market.rule;
    Takings result{Values(sales.size(), unknown), Values(sales.size(), unknown), sales};
    if (!rule.transfers()) return result;
    const Indices valid = where(sales.size(), [&](Index i) { return known(sales[i]); });
    const Competitors entrants = pick(competitors(market.fit, completed(market.fit, sites, market.stake.owner)), valid);
    const std::vector<EntryEffect> effects = lone_entry_effects(market.network, {rule}, entrants, market.progress)[0];
    for (Index k = 0; k < valid.size(); ++k) {
        const Index i = valid[k];
        const double scale = rule.scale(sales[i], effects[k].loss);
        result.taken[i] = scale * effects[k].loss;
        result.taken_own[i] = scale * effects[k].own_loss;
        result.gain[i] -= result.taken_own[i];
    }
    return result;
}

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

const Stake& Market::stake() const {
    return state_->stake;
}

Takings Market::takings(const Sites& sites, const Values& sales) const {
    return takings_of(*state_, sites, sales);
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
    const std::vector<Indices> parts = compact_runs(whole.places, tuning::per_batch(numbers_per_forecast));
    for (Index p = 0; p < parts.size(); ++p) {
        const Sites some = whole.rows(parts[p]);
        const LoneForecasts alone(draws, some);
        for (const auto list : every_list) put(alone.estimates.*list, parts[p], result.estimates.*list);
        put(alone.estimates.beyond, parts[p], result.estimates.beyond);
        visit_lone_gains(state, some, alone, [&](Index s, const arma::vec& gains) {
            result.gain_intervals[parts[p][s]] = central_interval(to_values(gains));
        });
        progress.report(real(p + 1) / real(parts.size()));
    }
    result.notes = mark_remote(state.fit, whole.places, result.estimates);
    result.takings = market.takings(whole, result.estimates.conditional);
    if (!state.rule.transfers()) result.notes.push_back({Notice::taken_unknown});
    return result;
}

std::vector<Value> site_values(const Market& market, const Sites& sites, const std::vector<Cost>& costs,
                               const Money& money, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& today = market.state();
    if (costs.size() != sites.size()) throw Error("Each site needs its cost.");
    const Horizon horizon(today, money);
    const Index epochs = horizon.epochs().size();
    const Sites whole = completed(today.fit, sites, today.stake.owner);
    const Predictor predictor(today.fit, progress);
    const DrawPredictor draws(predictor, progress);
    std::vector<Value> values(whole.size());
    const std::vector<Indices> parts = compact_runs(whole.places, tuning::per_batch(numbers_per_forecast * epochs));
    for (Index p = 0; p < parts.size(); ++p) {
        const Indices& part = parts[p];
        std::vector<Gains> gains(part.size(), {arma::rowvec(epochs), arma::mat(outcome_count, epochs)});
        Values sales;
        for (Index e = 0; e < epochs; ++e) {
            const Market::State then(today, horizon.epochs()[e].volumes);
            const Sites some = horizon.epochs()[e].aged(whole.rows(part));
            const LoneForecasts alone(draws, some);
            sales = alone.estimates.conditional;
            const Values expected = takings_of(then, some, sales).gain;
            visit_lone_gains(then, some, alone, [&](Index s, const arma::vec& outcomes) {
                gains[s].expected[e] = expected[s];
                gains[s].outcomes.col(e) = outcomes;
            });
            progress.report(real(p * epochs + e + 1) / real(parts.size() * epochs));
        }
        parallel_for(part.size(), [&](Index s) {
            if (known(sales[s])) values[part[s]] = horizon.value(gains[s], costs[part[s]], std::abs(sales[s]));
        });
    }
    return values;
}

}  // namespace gpm
