// A scenario has three stages, each on the network that the one before leaves: moves, closures, and openings.
#include "base/statistics.h"
#include "linalg/blas.h"
#include "model/design.h"
#include "siting/extrapolation.h"
#include "siting/outcomes.h"
#include "siting/relocation.h"

namespace gpm {
namespace {

Indices all_but(Index count, const Indices& some) {
    const Indices sorted = ascending_set(some);
    return where(count, [&](Index i) { return !std::binary_search(sorted.begin(), sorted.end(), i); });
}

/// Who moves, who closes, who stays and who opens. Rows are today's outlets and then the entrants.
struct Setup {
    const Market::State& market;
    std::vector<Step> steps;  // The moves, the closures and the entrants, in that order.
    std::vector<bool> own;    // For each row.
    Indices moved;
    Indices closed;
    Indices unmoved;  // Empty if none moves.
    Indices kept;
    Competitors destinations;
    Competitors entrants;
    Competitors closing;
    Network still;                           // Of the unmoved.
    std::unique_ptr<const Network> changed;  // Null if none moves or closes.
    const Network& left;                     // Of the kept, where they are after the moves.
    DivertedSales from_moved;
    DivertedSales from_closed;

    Setup(const Market::State& state, const Proposal& proposal, Competitors open)
        : market(state),
          own(state.network.own),
          moved(proposal.moves.outlets),
          closed(proposal.close),
          unmoved(moved.empty() ? Indices() : all_but(own.size(), moved)),
          kept(all_but(own.size(), closed)),
          destinations(
              placed(pick(state.network.outlets, moved), proposal.moves.to.places, state.fit.outlets.streets.get())),
          entrants(std::move(open)),
          closing(pick(state.network.outlets, closed)),
          still(part(state.network.outlets, unmoved)),
          changed(moved.empty() && closed.empty() ? nullptr : new Network(part(after_moves(), kept))),
          left(changed ? *changed : state.network),
          from_moved(state, still, pick(state.network.outlets, moved), destinations),
          from_closed(state, left, closing, entrants) {
        for (const Index i : moved) steps.push_back({Action::move, i});
        for (const Index i : closed) steps.push_back({Action::close, i});
        for (Index j = 0; j < entrants.size(); ++j) {
            steps.push_back({j < proposal.open.size() ? Action::open : Action::rival, own.size()});
            own.push_back(j < proposal.open.size());
        }
    }

    Indices changing() const {
        Indices rows = moved;
        append(rows, closed);
        return rows;
    }

    /// The rows that can change under any of the rules.
    Indices touched(const std::vector<TransferRule>& rules) const {
        Indices rows = each(steps, &Step::row);
        const Values reaches = each(rules, [&](const TransferRule& rule) {
            return rule.transfers() ? market.network.index.reach(rule.transfer_decay) : 0;
        });
        const auto add = [&](const Network& network, const Indices& members, const Competitors& movers) {
            if (members.empty() || movers.empty()) return;
            append(rows, pick(members, network.reached(movers, rules[descending(reaches)[0]].transfer_decay)));
            append(rows,
                   each(movers, [&](const Competitor& mover) { return members[network.last_resort(mover).index]; }));
        };
        add(still, unmoved, pick(market.network.outlets, moved));
        add(still, unmoved, destinations);
        add(left, kept, closing);
        add(left, kept, entrants);
        append(rows, pick(unmoved, from_moved.reached()));
        append(rows, pick(kept, from_closed.reached()));
        return ascending_set(std::move(rows));
    }

private:
    Competitors after_moves() const {
        Competitors outlets = market.network.outlets;
        put(destinations, moved, outlets);
        return outlets;
    }
    Network part(const Competitors& outlets, const Indices& members) const {
        return {pick(outlets, members), pick(market.volumes, members), pick(market.network.own, members)};
    }
};

/// The rows' volumes as the stages change them, and which step did it.
class Ledger {
public:
    Values changes;      // For each row.
    Values own_changes;  // For each step.
    std::vector<Transfer> transfers;
    double new_demand_share = unknown;

    /// `volumes` are today's, of the outlets that move and then of those that close.
    Ledger(const Setup& setup, const Values& volumes)
        : changes(setup.own.size(), 0.0),
          own_changes(setup.steps.size(), 0.0),
          setup_(setup),
          today_(setup.market.volumes) {
        put(volumes, setup.changing(), today_);
    }

    Values volumes(const Indices& rows) const {
        return each(rows, [&](Index i) { return today_[i] + changes[i]; });
    }
    /// To the outlet that takes this step.
    void change(Index step, double by) { book(setup_.steps[step].row, step, by); }
    /// `members` are the rows of the transfers' outlets. Returns what they lose in all.
    double transfer(const std::vector<Transfer>& taken, const Indices& members, Index first_step, double sign) {
        double total = 0;
        for (const Transfer& one : taken) {
            const Transfer& booked =
                transfers.emplace_back(Transfer{members[one.outlet], first_step + one.site, sign * one.volume});
            book(booked.outlet, booked.site, -booked.volume);
            total += booked.volume;
        }
        return total;
    }

private:
    void book(Index row, Index step, double by) {
        changes[row] += by;
        if (setup_.own[row]) own_changes[step] += by;
    }

    const Setup& setup_;
    Values today_;
};

/// The scenario under rules that are alike.
class Evaluator {
public:
    Evaluator(const Setup& setup, const TransferRule& rule)
        : setup_(setup),
          relocation_(setup.market, setup.still, rule, setup.moved, setup.destinations),
          closures_(setup.left, rule, setup.closing, setup.market.progress),
          opening_(setup.left, rule, setup.entrants, setup.market.progress) {}

    /// `drawn` are the entrants' potentials, the movers' shifts, and today's volumes of those that move or close.
    Ledger operator()(const TransferRule& rule, const Values& drawn) const {
        const auto shifts = drawn.begin() + static_cast<std::ptrdiff_t>(setup_.entrants.size());
        const auto volumes = shifts + static_cast<std::ptrdiff_t>(setup_.moved.size());
        Ledger ledger(setup_, {volumes, drawn.end()});
        if (!setup_.moved.empty()) move(rule, {shifts, volumes}, ledger);
        if (!setup_.closed.empty()) close(rule, ledger);
        if (!setup_.entrants.empty()) open(rule, {drawn.begin(), shifts}, ledger);
        return ledger;
    }

private:
    void move(const TransferRule& rule, const Values& shifts, Ledger& ledger) const {
        const Values today = ledger.volumes(setup_.moved);
        const Settlement settled = relocation_.settle(rule, setup_.from_moved, today, shifts);
        ledger.transfer(settled.transfers, setup_.unmoved, 0, 1);
        for (Index k = 0; k < shifts.size(); ++k) ledger.change(k, settled.sales[k] - today[k]);
    }

    void close(const TransferRule& rule, Ledger& ledger) const {
        const Index first = setup_.moved.size();
        const Values released = ledger.volumes(setup_.closed);
        const auto by_index = closures_.transfers(rule, ledger.volumes(setup_.kept), released, true);
        const double lost =
            ledger.transfer(setup_.from_closed.transfers(rule, released, by_index), setup_.kept, first, -1);
        ledger.new_demand_share = 1 + lost / sum(released);
        for (Index k = 0; k < released.size(); ++k) ledger.change(first + k, -released[k]);
    }

    void open(const TransferRule& rule, const Values& potentials, Ledger& ledger) const {
        const Index first = setup_.moved.size() + setup_.closed.size();
        const Settlement settled = first == 0 ? opening_.settle(rule, setup_.market.volumes, potentials)
                                              : opening_.settle(rule, ledger.volumes(setup_.kept), potentials);
        ledger.new_demand_share = 1 - ledger.transfer(settled.transfers, setup_.kept, first, 1) / sum(settled.sales);
        for (Index j = 0; j < potentials.size(); ++j) ledger.change(first + j, settled.sales[j]);
    }

    const Setup& setup_;
    Relocation relocation_;
    Cannibalisation closures_;
    Opening opening_;
};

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
    const Ledger ledger = Evaluator(setup, market.rule)(market.rule, expected);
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
    const Sites sites = joined(whole.open, whole.rivals);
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
