#include "siting/evaluation.h"

#include "base/statistics.h"
#include "model/design.h"
#include "prediction/conditional_simulation.h"
#include "siting/extrapolation.h"

namespace gpm {
namespace {

/// Flags the steps from `first` on, whose new places have these estimates.
void mark_extrapolated(const Fit& fit, const Points& places, Estimates estimates, Index first, Scenario& result) {
    if (places.empty()) return;
    mark_remote(fit, places, estimates);
    const std::vector<bool> outer = at_edge(fit, places);
    for (Index k = 0; k < places.size(); ++k) {
        result.steps[first + k].beyond = estimates.beyond[k] != 0;
        result.steps[first + k].at_edge = outer[k];
    }
}

}  // namespace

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

Sites entrants_of(const Outlets& outlets, const Proposal& proposal) {
    Sites sites = joined(proposal.open, proposal.rivals);
    const Indices& closed = proposal.close;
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

arma::mat like_for_like(const Market::State& market, const Proposal& proposal, arma::mat volumes, Notes* notes) {
    const Fit& fit = market.fit;
    if (proposal.open.size() == 0 || fit.outlets.ages.empty()) return volumes;
    const double age = median(proposal.open.ages);
    Indices young;
    for (Index k = 0; k < proposal.close.size(); ++k) {
        const Index i = proposal.close[k];
        const double today = fit.outlets.ages[i];
        if (!(today < age) || age_effect(fit, fit.estimate, age) == age_effect(fit, fit.estimate, today)) continue;
        young.push_back(i);
        const double log_factor =
            fit.estimate.strength *
            market.network.index.at({{&market.network.outlets[i], 1}, true}, {fit.estimate.decay}, {})[0];
        volumes.row(proposal.moves.outlets.size() + k).transform([&](double volume) {
            return grown(fit, volume, today, age, log_factor);
        });
    }
    if (notes != nullptr && !young.empty())
        notes->push_back({Notice::aged_closures, age, pick(fit.outlets.ids, young)});
    return volumes;
}

JointErrors JointErrors::draw(Predictors& predictors, const Sites& entrants, const Moves& moves,
                              const Progress& progress) {
    JointErrors drawn;
    if (entrants.size() > 0) drawn.errors = ordered_errors(predictors.draws(), entrants, progress.part(0, 0.8));
    if (!moves.outlets.empty()) drawn.shifts = drawn_shifts(predictors.draws(), moves, progress.part(0.8, 1));
    return drawn;
}

Evaluation::Evaluation(const Market::State& market, Predictors& predictors, Proposal proposal,
                       std::optional<JointErrors> drawn, const Progress& progress)
    : market_(market),
      proposal_(std::move(proposal)),
      entrants_(entrants_of(market.fit.outlets, proposal_)),
      setup_(market, proposal_, entrants_.size() == 0 ? Competitors() : competitors(market.fit, entrants_)) {
    const Indices changing = setup_.changing();
    if (entrants_.size() > 0 || !setup_.moved.empty()) draws_ = &predictors.draws();
    if (entrants_.size() > 0 && !known(sum(predictors.estimate().at({market.fit, entrants_}).estimates.potential)))
        throw Error("An outlet to open lies where a raster has no value. Move it, or extend the raster.");
    if (!setup_.moved.empty()) shifts_ = expected_shifts(predictors.estimate(), proposal_.moves);
    drawn_ = drawn ? std::move(*drawn) : JointErrors::draw(predictors, entrants_, proposal_.moves, progress);
    volumes_ = arma::join_rows(arma::vec(pick(market.volumes, changing)),
                               volume_outcomes(market, changing, progress.silent()));
    // Where only the rule is uncertain, each rule is one outcome.
    if (draws_ == nullptr && known(sum(pick(market.fit.outlets.volumes, changing))))
        volumes_.resize(changing.size(), 1 + Outcomes(market).size());
}

Evaluation::Inputs Evaluation::inputs(const Sites& entrants, const arma::mat& volumes) const {
    Inputs result{{}, Outcomes(market_)};
    if (entrants.size() > 0) {
        const LoneForecasts alone(*draws_, entrants);
        result = {alone.estimates.potential, {market_, entrants, alone, drawn_.errors}, alone.estimates};
    }
    append(result.expected, shifts_);
    result.outcomes.add(drawn_.shifts);
    append(result.expected, to_values(volumes.col(0)));
    result.outcomes.add(volumes.tail_cols(volumes.n_cols - 1));
    return result;
}

Scenario Evaluation::today(const Progress& progress) const {
    const Fit& fit = market_.fit;
    Notes notes;
    const Inputs given = inputs(entrants_, like_for_like(market_, proposal_, volumes_, &notes));
    Scenario result = figures_of(setup_, given.expected, given.outcomes, progress);
    append(result.notes, notes);
    result.entrants = entrants_;
    const Index first_entrant = setup_.changing().size();
    for (Index j = 0; j < entrants_.size(); ++j) result.steps[first_entrant + j].potential = given.expected[j];
    const Moves& moves = proposal_.moves;
    if (!moves.outlets.empty())
        mark_extrapolated(fit, moves.to.places,
                          draws_->predictor().at({fit, as_movers(fit, moves, moves.to)}).estimates, 0, result);
    mark_extrapolated(fit, entrants_.places, given.at_entrants, first_entrant, result);
    return result;
}

std::vector<Gains> Evaluation::gains(const Horizon& horizon, const Progress& progress) const {
    const std::vector<Epoch>& epochs = horizon.epochs();
    const Indices changing = setup_.changing();
    const std::vector<Inputs> given = each(epochs, [&](const Epoch& epoch) {
        progress.check();
        arma::mat volumes = volumes_;
        for (Index k = 0; k < changing.size(); ++k)
            volumes.row(k).transform([&](double volume) { return horizon.volume_in(epoch, changing[k], volume); });
        return inputs(epoch.aged(entrants_), epoch.years_on ? volumes : like_for_like(market_, proposal_, volumes));
    });
    const Outcomes& outcomes = given[0].outcomes;
    std::vector<Gains> result(setup_.steps.size() + 1,
                              {arma::rowvec(epochs.size()), arma::mat(outcomes.size(), epochs.size())});
    const auto with_total = [](Values changes) {
        changes.push_back(sum(changes));
        return changes;
    };
    const stages::Evaluator at_estimate(setup_, market_.rule, &outcomes);
    parallel_for(epochs.size(), progress.part(0, 0.2), [&](Index e) {
        const Values changes = with_total(at_estimate(market_.rule, given[e].expected, epochs[e].volumes).own_changes);
        for (Index s = 0; s < changes.size(); ++s) result[s].expected[e] = changes[s];
    });
    const auto prepare = [&](const TransferRule& rule) { return stages::Evaluator(setup_, rule); };
    outcomes.visit(progress.part(0.2, 1), prepare,
                   [&](const stages::Evaluator& evaluator, const TransferRule& rule, Index k) {
                       for (Index e = 0; e < epochs.size(); ++e) {
                           const Values changes =
                               with_total(evaluator(rule, given[e].outcomes.drawn(k), epochs[e].volumes).own_changes);
                           for (Index s = 0; s < changes.size(); ++s) result[s].outcomes.at(k, e) = changes[s];
                       }
                   });
    return result;
}

}  // namespace gpm
