// A scenario has three stages, each on the network that the one before leaves: moves, closures, and openings.
#pragma once

#include "base/tuning.h"
#include "siting/outcomes.h"
#include "siting/relocation.h"

namespace gpm::stages {

/// Some of the market's outlets, which stand for it around a few steps.
struct District {
    Indices outlets;           ///< Ascending.
    double typical_sales = 0;  ///< The whole market's.
};

/// The closures that look cheapest are often cheapest at the estimate alone, so what they pass on is the mean over the
/// draws. But entrants take by the estimate, and one on the same spot must take back what was passed on. So this, the
/// weight of the mean, fades from 1 to 0 as the nearest entrant comes closer.
inline double weight_of_mean(const Market::State& market, const Point& closed, const Points& entrants) {
    const Fit& fit = market.fit;
    if (!fit.centred || !(market.rule.transfers() || market.rule.diversion)) return 0;
    double metres = infinity;
    for (const Point& entrant : entrants) metres = std::min(metres, distance(closed, entrant));
    return -std::expm1(-metres / (fit.interacts() ? fit.estimate.decay.range : fit.spacing));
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
    std::unique_ptr<const Network> changed;  // Null if it would be today's.
    const Network& left;                     // Of the kept, where they are after the moves.
    DivertedSales from_moved;
    DivertedSales from_closed;

    /// With a district, the outlets outside it are as if they were not there.
    Setup(const Market::State& state, const Proposal& proposal, Competitors open, const District* district = nullptr)
        : market(state),
          own(state.network.own),
          moved(proposal.moves.outlets),
          closed(proposal.close),
          unmoved(moved.empty() ? Indices() : all_but(moved, district)),
          kept(all_but(closed, district)),
          destinations(
              placed(pick(state.network.outlets, moved), proposal.moves.to.places, state.fit.outlets.streets.get())),
          entrants(std::move(open)),
          closing(pick(state.network.outlets, closed)),
          still(part(unmoved)),
          changed(kept.size() == own.size() && moved.empty() ? nullptr : new Network(part(kept))),
          left(changed ? *changed : state.network),
          from_moved(state, still, pick(state.network.outlets, moved), destinations, typical_of(district)),
          from_closed(state, left, closing, entrants, typical_of(district)) {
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
                   each(movers, [&](const Competitor& mover) { return members[network.nearest_to(mover).index]; }));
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
    static std::optional<double> typical_of(const District* district) {
        return district == nullptr ? std::nullopt : std::optional(district->typical_sales);
    }
    Indices all_but(const Indices& some, const District* district) const {
        Indices rest;
        std::ranges::set_difference(district == nullptr ? first_indices(own.size()) : district->outlets,
                                    ascending_set(some), std::back_inserter(rest));
        return rest;
    }
    /// Where they are after the moves.
    Network part(const Indices& members) const {
        Competitors outlets = pick(market.network.outlets, members);
        for (Index m = 0; m < moved.size(); ++m) {
            if (std::ranges::binary_search(members, moved[m]))
                outlets[position_in(members, moved[m])] = destinations[m];
        }
        return {std::move(outlets), pick(market.volumes, members), pick(market.network.own, members)};
    }
};

/// The rows' volumes as the stages change them, and which step did it.
class Ledger {
public:
    enum Detail { totals, itemised };

    Values changes;      // For each row.
    Values own_changes;  // For each step.
    double new_demand_share = unknown;

    /// The outlets start from `volumes`, but those that move and then those that close from `changing`.
    Ledger(const Setup& setup, Values volumes, const Values& changing, Detail detail)
        : changes(setup.own.size(), 0.0),
          own_changes(setup.steps.size(), 0.0),
          setup_(setup),
          today_(std::move(volumes)),
          detail_(detail) {
        put(changing, setup.changing(), today_);
    }

    /// Empty unless it is itemised.
    std::vector<Transfer> transfers() const { return items_.list(); }
    Values volumes(const Indices& rows) const {
        return each(rows, [&](Index i) { return today_[i] + changes[i]; });
    }
    /// To the outlet that takes this step.
    void change(Index step, double by) { book(setup_.steps[step].row, step, by); }
    /// `members` are the rows of the transfers' outlets. Returns what they lose in all.
    double transfer(const std::vector<Transfer>& taken, const Indices& members, Index first_step, double sign) {
        double total = 0;
        for (const Transfer& one : taken) {
            const Transfer booked{members[one.outlet], first_step + one.site, sign * one.volume};
            if (detail_ == itemised) items_.add(booked);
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
    Detail detail_;
    TransferSums items_;
};

/// The scenario under rules that are alike.
class Evaluator {
public:
    /// With `averaged`, what the closures pass on is the mean under its rules, as far as weight_of_mean says.
    Evaluator(const Setup& setup, const TransferRule& rule, const Outcomes* averaged = nullptr)
        : setup_(setup),
          averaged_(averaged),
          relocation_(setup.market, setup.still, rule, setup.moved, setup.destinations),
          closures_(by_index(rule)),
          opening_(setup.left, rule, setup.entrants, setup.market.progress) {
        // Under each group of rules, a closure draws on some hundreds of outlets.
        if (averaged != nullptr && setup.closed.size() <= tuning::per_batch(1000 * averaged->alike().size()))
            by_draw_ =
                each(averaged->alike(), [&](const Indices& alike) { return by_index(averaged->rules()[alike[0]]); });
    }

    /// `drawn` are the entrants' potentials, the movers' shifts, and the volumes of those that move or close.
    /// `today` has those of all the outlets.
    Ledger operator()(const TransferRule& rule, const Values& drawn, const Values& today,
                      Ledger::Detail detail = Ledger::totals) const {
        const auto shifts = drawn.begin() + static_cast<std::ptrdiff_t>(setup_.entrants.size());
        const auto volumes = shifts + static_cast<std::ptrdiff_t>(setup_.moved.size());
        Ledger ledger(setup_, today, {volumes, drawn.end()}, detail);
        if (!setup_.moved.empty()) move(rule, {shifts, volumes}, ledger);
        if (!setup_.closed.empty()) close(rule, ledger);
        if (!setup_.entrants.empty()) open(rule, {drawn.begin(), shifts}, ledger);
        return ledger;
    }

private:
    void move(const TransferRule& rule, const Values& shifts, Ledger& ledger) const {
        const Values today = ledger.volumes(setup_.moved);
        const Settlement settled =
            relocation_.settle(rule, setup_.from_moved, ledger.volumes(setup_.unmoved), today, shifts);
        ledger.transfer(settled.transfers, setup_.unmoved, 0, 1);
        for (Index k = 0; k < shifts.size(); ++k) ledger.change(k, settled.sales[k] - today[k]);
    }

    /// Under a diversion rule, only the customers who follow an entrant go by the index.
    Cannibalisation by_index(const TransferRule& rule) const {
        return {setup_.left, rule, rule.diversion && setup_.entrants.empty() ? Competitors() : setup_.closing,
                setup_.market.progress};
    }

    void close(const TransferRule& rule, Ledger& ledger) const {
        const Index first = setup_.moved.size();
        const Values released = ledger.volumes(setup_.closed);
        const Values volumes = ledger.volumes(setup_.kept);
        double lost = 0;
        const auto pass_on = [&](const Cannibalisation& closures, const std::vector<TransferRule>& alike,
                                 const arma::vec& weights) {
            std::vector<Transfer> all;
            for (const TransferRule& by : alike) {
                setup_.market.progress.check();
                add_alike(setup_.from_closed.transfers(by, released, closures.transfers(by, volumes, released, true)),
                          all);
            }
            for (Transfer& transfer : all) transfer.volume *= weights[transfer.site];
            lost += ledger.transfer(all, setup_.kept, first, -1);
        };
        const Points entrants = places_of(setup_.entrants);
        const arma::vec of_mean = each(setup_.closing, [&](const Competitor& closed) {
            return averaged_ == nullptr ? 0 : weight_of_mean(setup_.market, closed.place, entrants);
        });
        if (of_mean.min() < 1) pass_on(closures_, {rule}, 1 - of_mean);
        if (of_mean.max() > 0) {
            const std::vector<TransferRule>& rules = averaged_->rules();
            for (Index group = 0; group < averaged_->alike().size(); ++group) {
                const Indices& alike = averaged_->alike()[group];
                std::optional<Cannibalisation> fresh;
                const Cannibalisation& closures =
                    by_draw_.empty() ? fresh.emplace(by_index(rules[alike[0]])) : by_draw_[group];
                pass_on(closures, pick(rules, alike), of_mean / real(rules.size()));
            }
        }
        ledger.new_demand_share = 1 + lost / sum(released);
        for (Index k = 0; k < released.size(); ++k) ledger.change(first + k, -released[k]);
    }

    void open(const TransferRule& rule, const Values& potentials, Ledger& ledger) const {
        const Index first = setup_.moved.size() + setup_.closed.size();
        const Settlement settled = opening_.settle(rule, ledger.volumes(setup_.kept), potentials);
        ledger.new_demand_share = 1 - ledger.transfer(settled.transfers, setup_.kept, first, 1) / sum(settled.sales);
        for (Index j = 0; j < potentials.size(); ++j) ledger.change(first + j, settled.sales[j]);
    }

    const Setup& setup_;
    const Outcomes* averaged_;
    Relocation relocation_;
    Cannibalisation closures_;
    Opening opening_;
    /// For each group of the averaged rules, if memory allows. The years of a plan then share them.
    std::vector<Cannibalisation> by_draw_;
};

}  // namespace gpm::stages
