// A plan's value, alone and against other plans.
#include <set>

#include "linalg/blas.h"
#include "model/design.h"
#include "model/noise.h"
#include "siting/evaluation.h"

namespace gpm {
namespace {

/// Equal for two steps that are the same: the outlet, the place, the owner, and the new outlet's age and attributes.
using StepKey = std::pair<Values, Labels>;

StepKey site_key(const Sites& sites, Index s) {
    // Millimetres, since a plan may have been saved in another CRS.
    const auto rounded = [&](Index axis) { return std::round(1000 * sites.places[s][axis]); };
    // An unknown value would not equal itself.
    const auto comparable = [](double value) { return std::fmin(value, infinity); };
    StepKey key{{rounded(0), rounded(1), rounded(2), comparable(value_at(sites.ages, s, unknown))},
                {value_at(sites.owners, s, std::string())}};
    for (const Attribute& attribute : sites.attributes) {
        key.first.push_back(comparable(value_at(attribute.numbers, s, unknown)));
        key.second.push_back(value_at(attribute.labels, s, std::string()));
    }
    return key;
}

StepKey move_key(const Moves& moves, Index m) {
    StepKey key = site_key({.places = moves.to.places}, m);
    key.first.push_back(real(moves.outlets[m]));
    return key;
}

/// The entrants and the moves of several plans, each once.
class SharedSteps {
public:
    /// The rows of a plan's entrants, and those of its moves.
    std::pair<Indices, Indices> add(const Proposal& proposal) {
        std::pair<Indices, Indices> rows;
        const Sites sites = joined(proposal.open, proposal.rivals);
        std::map<StepKey, Index> copies;
        for (Index s = 0; s < sites.size(); ++s) {
            StepKey key = site_key(sites, s);
            key.first.push_back(real(copies[key]++));
            rows.first.push_back(intern(entrant_keys_, key));
            if (rows.first.back() == entrants.size()) entrants = joined(entrants, sites.rows({s}));
        }
        const Moves& own = proposal.moves;
        for (Index m = 0; m < own.outlets.size(); ++m) {
            rows.second.push_back(intern(move_keys_, move_key(own, m)));
            if (rows.second.back() < moves.outlets.size()) continue;
            moves.outlets.push_back(own.outlets[m]);
            moves.from = joined(moves.from, own.from.rows({m}));
            moves.to = joined(moves.to, own.to.rows({m}));
        }
        return rows;
    }

    Sites entrants;
    Moves moves;

private:
    std::vector<StepKey> entrant_keys_;
    std::vector<StepKey> move_keys_;
};

/// `values` has a row per outcome and a column per plan.
Values chances_of_best(const arma::mat& values) {
    arma::rowvec wins(values.n_cols, arma::fill::zeros);
    const double rounding = 1e-9 * arma::abs(values).max();
    for (Index k = 0; k < values.n_rows; ++k) {
        const auto best = arma::conv_to<arma::rowvec>::from(values.row(k) >= values.row(k).max() - rounding);
        wins += best / arma::accu(best);
    }
    return to_values(wins.t() / real(values.n_rows));
}

/// One for each step of the checked proposal. Throws Error if they are too few.
std::vector<Cost> step_costs(const Market::State& market, const CostedProposal& plan) {
    Indices leaving = plan.proposal.moves.outlets;
    append(leaving, plan.proposal.close);
    if (plan.costs.size() != leaving.size() + plan.proposal.open.size() ||
        ascending_set(leaving).size() < leaving.size())
        throw Error("Each move, closure and opening must be given once, with its cost.");
    std::vector<Cost> costs = plan.costs;
    for (Index s = 0; s < leaving.size(); ++s) {
        if (!market.network.own[leaving[s]]) costs[s] = {};
    }
    costs.resize(costs.size() + plan.proposal.rivals.size());
    return costs;
}

}  // namespace

BusinessCase business_case(const Market::State& market, Predictors& predictors, const CostedProposal& plan,
                           const Horizon& horizon, const Progress& progress) {
    const Evaluation evaluation(market, predictors, checked(market, plan.proposal), {}, progress.part(0, 0.3));
    BusinessCase result{evaluation.today(progress.part(0.3, 0.5)), step_costs(market, plan)};
    result.cost = std::accumulate(result.costs.begin(), result.costs.end(), Cost());
    // Doing nothing is sure to change nothing.
    if (result.costs.empty()) result.scenario.own_interval = {0, 0};
    if (!horizon.has_money()) return result;
    const std::vector<Gains> gains = evaluation.gains(horizon, progress.part(0.5, 1));
    const double size = size_of(result.scenario);
    for (Index s = 0; s < result.costs.size(); ++s)
        result.step_values.push_back(horizon.value(gains[s], result.costs[s], size));
    result.value = horizon.value(gains.back(), result.cost, size);
    result.years = horizon.years(gains.back(), result.cost, size);
    if (!result.costs.empty()) return result;
    result.value.interval = {0, 0};
    for (Year& year : result.years) year.gain_interval = {0, 0};
    return result;
}

BusinessCase business_case(const Market& market, const CostedProposal& plan, const std::optional<Money>& money,
                           const Progress& progress) {
    const blas::SingleThread guard;
    Predictors predictors(market.state());
    return business_case(market.state(), predictors, plan, {market.state(), money}, progress);
}

Comparison compare(const Market& market, const std::vector<CostedProposal>& plans, const std::optional<Money>& money,
                   const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    if (plans.empty()) throw Error("There is no plan to compare.");
    const Horizon horizon(state, money);
    Predictors predictors(state);
    const auto part = [&](Index half, Index p) {
        const double step = 0.5 / real(plans.size());
        return progress.part(step * real(half * plans.size() + p), step * real(half * plans.size() + p + 1));
    };

    // Each plan has the figures that it has alone. A copy in another order is given in the order of the first.
    Comparison result;
    SharedSteps shared;
    std::vector<std::pair<Indices, Indices>> rows;
    std::vector<std::tuple<Indices, Indices, Indices, Index, std::multiset<std::pair<double, double>>>> contents;
    const auto proposals = each(plans, [&](const CostedProposal& plan) { return checked(state, plan.proposal); });
    for (Index p = 0; p < plans.size(); ++p) {
        const Proposal& proposal = proposals[p];
        const auto& [entrants, moves] = rows.emplace_back(shared.add(proposal));
        std::multiset<std::pair<double, double>> costs;
        for (const Cost& cost : step_costs(state, plans[p])) costs.emplace(cost.once, cost.yearly);
        contents.emplace_back(ascending_set(entrants), ascending_set(moves), ascending_set(proposal.close),
                              proposal.open.size(), costs);
        const auto first =
            static_cast<Index>(std::find(contents.begin(), contents.end(), contents[p]) - contents.begin());
        result.cases.push_back(first < p ? BusinessCase(result.cases[first])
                                         : business_case(state, predictors, plans[p], horizon, part(0, p)));
    }

    const JointErrors drawn = JointErrors::draw(predictors, shared.entrants, shared.moves, progress.silent());
    std::vector<arma::vec> paths;
    for (Index p = 0; p < plans.size(); ++p) {
        const JointErrors own{drawn.errors.rows(to_uvec(rows[p].first)), drawn.shifts.rows(to_uvec(rows[p].second))};
        const Evaluation evaluation(state, predictors, proposals[p], own, progress.silent());
        paths.push_back(horizon.present(evaluation.gains(horizon, part(1, p)).back().outcomes, result.cases[p].cost));
    }
    Index outcomes = 0;
    for (const arma::vec& path : paths) outcomes = std::max<Index>(outcomes, path.size());
    arma::mat values(outcomes, plans.size());
    for (Index p = 0; p < plans.size(); ++p) {
        for (Index k = 0; k < values.n_rows; ++k) values.at(k, p) = paths[p][k % paths[p].size()];
    }
    result.p_best = chances_of_best(values);
    return result;
}

}  // namespace gpm
