// A scenario: its checks, what is drawn for it, and its figures with their intervals.
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/extrapolation.h"
#include "siting/stages.h"

namespace gpm {
namespace {

using stages::Evaluator;
using stages::Ledger;
using stages::Setup;

/// Of the own outlets that close.
double retained_share(const Setup& setup, const Ledger& ledger) {
    const auto closes_own = [&](Index step) {
        return setup.steps[step].action == Action::close && setup.own[setup.steps[step].row];
    };
    double retained = 0;
    for (const Transfer& transfer : ledger.transfers)
        retained -= closes_own(transfer.site) && setup.own[transfer.outlet] ? transfer.volume : 0;
    const double lost = -sum(pick(ledger.own_changes, where(setup.steps.size(), closes_own)));
    return retained + lost > 0 ? std::min(1.0, retained / (retained + lost)) : unknown;
}

/// Of the sales that the steps add, move or take away.
double size_of(const Setup& setup, const Scenario& result) {
    return sum(each(setup.steps, [&](const Step& step) {
        return std::max(std::abs(result.before[step.row]), std::abs(result.after[step.row]));
    }));
}

void add_intervals(const Setup& setup, const Outcomes& outcomes, Scenario& result, const Progress& progress) {
    const Indices rows = setup.touched(outcomes.rules());
    arma::mat changes(outcomes.size(), rows.size());
    arma::mat own_changes(outcomes.size(), setup.steps.size());
    const auto prepare = [&](const TransferRule& rule) { return Evaluator(setup, rule); };
    outcomes.visit(progress, prepare,
                   [&](const Evaluator& evaluator, const TransferRule& rule, const Values& drawn, Index k) {
                       const Ledger outcome = evaluator(rule, drawn);
                       changes.row(k) = arma::rowvec(pick(outcome.changes, rows));
                       own_changes.row(k) = arma::rowvec(outcome.own_changes);
                   });
    const double size = size_of(setup, result);
    result.own_median = beyond_rounding(arma::median(arma::vec(arma::sum(own_changes, 1))), size);
    result.total_interval = outcome_interval(arma::sum(changes, 1), size);
    result.own_interval = outcome_interval(arma::sum(own_changes, 1), size);
    result.change_intervals.assign(result.before.size(), {0, 0});
    for (Index r = 0; r < rows.size(); ++r) {
        const double change = result.after[rows[r]] - result.before[rows[r]];
        // An outlet that is not reached surely keeps its sales, and one that closes loses them.
        const bool certain = changes.col(r).is_zero() || result.after[rows[r]] == 0;
        result.change_intervals[rows[r]] =
            certain ? central_interval(to_values(changes.col(r))) : outcome_interval(changes.col(r), std::abs(change));
    }
    for (Index s = 0; s < result.steps.size(); ++s) {
        Step& step = result.steps[s];
        step.own_interval = outcome_interval(own_changes.col(s), size);
        step.median_change = arma::median(changes.col(position_in(rows, step.row)));
    }
}

Scenario evaluate(const Setup& setup, const Values& expected, const Outcomes& outcomes, const Progress& progress) {
    const Market::State& market = setup.market;
    // The closures that look cheapest are often cheapest at the estimate alone, so theirs is the mean over the draws.
    // Entrants take by the estimate, and what they take back must match what was passed on.
    const bool averages =
        market.fit.centred && setup.entrants.empty() && (market.rule.transfers() || market.rule.diversion);
    const Ledger ledger = Evaluator(setup, market.rule, averages ? &outcomes : nullptr)(market.rule, expected);
    Scenario result{.before = market.volumes, .steps = setup.steps, .transfers = main_transfers(ledger.transfers)};
    put(Values(expected.end() - std::ssize(setup.closed), expected.end()), setup.closed, result.before);
    result.before.resize(ledger.changes.size(), 0.0);
    result.after = to_values(arma::vec(result.before) + arma::vec(ledger.changes));
    for (const Index i : setup.closed) result.after[i] = 0;
    const double size = size_of(setup, result);
    result.total_change = beyond_rounding(sum(ledger.changes), size);
    result.own_change = beyond_rounding(sum(ledger.own_changes), size);
    for (Index s = 0; s < result.steps.size(); ++s)
        result.steps[s].own_change = beyond_rounding(ledger.own_changes[s], size);
    // An outlet that moves nowhere leaves only such traces.
    std::erase_if(result.transfers,
                  [&](const Transfer& transfer) { return beyond_rounding(transfer.volume, size / 1000) == 0; });
    if (market.rule.transfers() || (market.rule.diversion && setup.closed.size() == setup.steps.size())) {
        if (std::isfinite(ledger.new_demand_share)) result.new_demand_share = std::max(0.0, ledger.new_demand_share);
        result.retained_share = retained_share(setup, ledger);
    } else {
        result.notes.push_back({Notice::taken_unknown});
    }
    if (!setup.steps.empty()) add_intervals(setup, outcomes, result, progress);
    return result;
}

/// With each closure once, and the sites complete.
Proposal checked(const Market::State& market, Proposal proposal) {
    const Fit& fit = market.fit;
    Indices changing = proposal.moves.outlets;
    std::vector<bool> is_closed(fit.outlets.size());
    append(changing, proposal.close);
    if (!changing.empty() && ascending_set(changing).back() >= is_closed.size())
        throw Error("An outlet to close or move is not one of the model's.");
    proposal.close = among(proposal.close, [&](Index i) { return !is_closed[i] && (is_closed[i] = true); });
    const Moves& moves = proposal.moves;
    if (ascending_set(changing).size() < moves.outlets.size() + proposal.close.size())
        throw Error("An outlet is to move twice, or both to move and to close.");
    if (moves.from.size() != moves.outlets.size() || moves.to.size() != moves.outlets.size())
        throw Error("Each outlet that moves needs its old place and its new one.");
    if (proposal.open.size() > 0) proposal.open = completed(fit, proposal.open, market.stake.owner);
    if (proposal.rivals.size() > 0) proposal.rivals = completed(fit, proposal.rivals);
    return proposal;
}

/// An outlet's own place never counts as evidence of its demand, so neither may the one that a new outlet replaces.
/// The nearest pairs are matched first.
Sites as_replacements(const Outlets& outlets, const Indices& closed, Sites sites) {
    if (closed.empty()) return sites;
    constexpr Index choices = 8;
    const Nearest nearest(pick(outlets.places, closed));
    std::vector<std::tuple<double, Index, Index>> pairs;
    for (Index j = 0; j < sites.size(); ++j) {
        for (const Neighbour& near : nearest.closest(sites.places[j], choices))
            pairs.emplace_back(near.metres, j, near.index);
    }
    std::sort(pairs.begin(), pairs.end());
    sites.homes.assign(sites.size(), outlets.size());
    std::vector<bool> is_replaced(closed.size());
    for (const auto& [metres, j, k] : pairs) {
        if (is_replaced[k] || sites.homes[j] < outlets.size()) continue;
        is_replaced[k] = true;
        sites.homes[j] = closed[k];
    }
    return sites;
}

/// A closed outlet that is younger than the new ones would have grown to their age too. Both sides count at that age.
arma::mat aged(const Market::State& market, const Proposal& proposal, arma::mat volumes, Notes& notes) {
    const Fit& fit = market.fit;
    if (proposal.open.size() == 0 || fit.outlets.ages.empty()) return volumes;
    const double age = median(proposal.open.ages);
    const Response response(fit.logarithmic);
    Indices young;
    for (Index k = 0; k < proposal.close.size(); ++k) {
        const Index i = proposal.close[k];
        const double growth = age_effect(fit, fit.estimate, age) - age_effect(fit, fit.estimate, fit.outlets.ages[i]);
        if (!(fit.outlets.ages[i] < age) || growth == 0) continue;
        young.push_back(i);
        const double log_factor =
            fit.estimate.strength *
            market.network.index.at({{&market.network.outlets[i], 1}, true}, {fit.estimate.decay}, {})[0];
        volumes.row(proposal.moves.outlets.size() + k).transform([&](double volume) {
            return response.accepts(volume) ? response.shifted(volume, growth, log_factor) : volume;
        });
    }
    if (!young.empty()) notes.push_back({Notice::aged_closures, age, pick(fit.outlets.ids, young)});
    return volumes;
}

/// Flags the steps from `first` on, whose new places have these estimates.
void mark_doubts(const Fit& fit, const Points& places, Estimates estimates, Index first, Scenario& result) {
    if (places.empty()) return;
    mark_remote(fit, places, estimates);
    const std::vector<bool> outer = at_edge(fit, places);
    for (Index k = 0; k < places.size(); ++k) {
        result.steps[first + k].beyond = estimates.beyond[k] != 0;
        result.steps[first + k].at_edge = outer[k];
    }
}

}  // namespace

Scenario scenario(const Market& market, const Proposal& proposal, const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    const Proposal whole = checked(state, proposal);
    const Sites sites = as_replacements(state.fit.outlets, whole.close, joined(whole.open, whole.rivals));
    const Setup setup(state, whole, sites.size() == 0 ? Competitors() : competitors(state.fit, sites));
    const Indices changing = setup.changing();
    const Values today = pick(state.volumes, changing);
    if (sites.size() == 0 && setup.moved.empty() && known(sum(pick(state.fit.outlets.volumes, changing)))) {
        Outcomes outcomes(state);
        outcomes.add(arma::repmat(arma::vec(today), 1, outcomes.size()));
        return evaluate(setup, today, outcomes, progress);
    }

    const Predictor predictor(state.fit, progress);
    const DrawPredictor draws(predictor, progress);
    Values expected;
    Estimates at_sites;
    Estimates at_destinations;
    const auto of_entrants = [&] {
        const LoneForecasts alone(draws, sites);
        at_sites = alone.estimates;
        expected = at_sites.potential;
        if (!known(sum(expected)))
            throw Error("An outlet to open lies where a raster has no value. Move it, or extend the raster.");
        return Outcomes(state, draws, sites, alone, progress.part(0, 0.4));
    };
    Outcomes outcomes = sites.size() == 0 ? Outcomes(state) : of_entrants();
    if (!setup.moved.empty()) {
        const PlaceShifts shifts(draws, whole.moves, progress.part(0.4, 0.5));
        at_destinations = shifts.there;
        append(expected, shifts.expected);
        outcomes.add(shifts.drawn);
    }
    Notes notes;
    const arma::mat volumes = aged(
        state, whole, arma::join_rows(arma::vec(today), volume_outcomes(state, changing, progress.silent())), notes);
    append(expected, to_values(volumes.col(0)));
    outcomes.add(volumes.tail_cols(outcome_count));
    Scenario result = evaluate(setup, expected, outcomes, progress.part(0.5, 1));
    append(result.notes, notes);
    mark_doubts(state.fit, whole.moves.to.places, at_destinations, 0, result);
    mark_doubts(state.fit, sites.places, at_sites, changing.size(), result);
    return result;
}

Scenario scenario(const Market& market, const Sites& open, const Indices& close, const Progress& progress) {
    return scenario(market, Proposal{.open = open, .close = close}, progress);
}

}  // namespace gpm
