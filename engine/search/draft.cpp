#include "search/draft.h"

#include "base/parallel.h"
#include "model/noise.h"
#include "siting/relocation.h"

namespace gpm {
namespace {

/// The mean over the years, each weighed as its gains are.
template <class OfEpoch>
Values weighted_mean(const Horizon& horizon, const OfEpoch& of_epoch) {
    arma::mat columns;
    for (const Epoch& epoch : horizon.epochs()) columns = arma::join_rows(columns, arma::vec(of_epoch(epoch)));
    const arma::vec weights = each(horizon.epochs(), &Epoch::weight);
    return to_values(horizon.weight() > 0 ? arma::vec(columns * weights / horizon.weight()) : columns.col(0));
}

bool has_years(const Choices& choices) {
    return choices.horizon.epochs()[0].years_on.has_value();
}

Candidates over_the_years(const Choices& choices) {
    Candidates candidates = choices.candidates;
    candidates.potentials = weighted_mean(choices.horizon, [&](const Epoch& epoch) {
        choices.market.progress.check();
        return each(first_indices(candidates.size()), [&](Index c) {
            const double age = value_at(choices.request.candidates.ages, candidates.site[c], unknown);
            return grown(choices.market.fit, candidates.potentials[c], age, *epoch.years_on, 0);
        });
    });
    return candidates;
}

}  // namespace

Draft::Draft(const Choices& choices, const Progress& progress)
    : choices_(choices),
      market_(has_years(choices)
                  ? weighted_.emplace(choices.market, weighted_mean(choices.horizon, std::mem_fn(&Epoch::volumes)))
                  : choices.market) {
    if (choices.candidates.size() > 0) {
        const Objective objective = choices.goal.fixed_count ? choices.request.openings.objective : Objective::gain;
        greedy_.emplace(market_.network, market_.rule,
                        has_years(choices) ? weighted_candidates_.emplace(over_the_years(choices)) : choices.candidates,
                        LazyGreedy::Settings{.objective = objective, .min_spacing = choices.min_spacing},
                        progress.silent());
    }
    if (choices.request.outlets.empty()) return;
    list_closables(progress.part(0, 0.5));
    if (greedy_) list_relocations(progress.part(0.5, 1));
}

double Draft::score(const Selection& steps, double gain) const {
    return choices_.horizon.weight() * gain - choices_.horizon.present(choices_.cost(steps));
}

void Draft::list_closables(const Progress& progress) {
    const PlanRequest& request = choices_.request;
    losses_.emplace(market_);
    Values scores(request.outlets.size());
    parallel_for(scores.size(), progress, [&](Index k) {
        const Closable alone = losses_->closable(request.outlets[k]);
        scores[k] = score({{k}}, -losses_->of({&alone}));
    });
    Indices listed = descending(scores);
    listed.resize(
        std::min(listed.size(), tuning::thresholds.closure_candidates + 10 * (request.max_close + request.max_move)));
    for (const Choice& step : choices_.forced) append(listed, choices_.blockers(step.site));
    listed_ = ascending_set(std::move(listed));
    closures_ = each(listed_, [&](Index k) { return Offer{{{k}}, scores[k]}; });
    closables_.resize(listed_.size());
    running_loss_.emplace(*losses_);
    parallel_for(listed_.size(), progress.silent(),
                 [&](Index k) { closables_[k] = losses_->closable(request.outlets[listed_[k]]); });
    list_neighbours();
}

void Draft::list_neighbours() {
    Indices positions(market_.network.size(), Choice::none);
    put(first_indices(listed_.size()), each(closables_, &Closable::outlet), positions);
    neighbours_.resize(listed_.size());
    for (Index k = 0; k < listed_.size(); ++k) {
        for (const auto& [i, weight] : closables_[k].weights) {
            if (weight <= closables_[k].noticeable || positions[i] == Choice::none) continue;
            neighbours_[k].push_back(positions[i]);
            neighbours_[positions[i]].push_back(k);
        }
    }
    parallel_for(listed_.size(), [&](Index k) { neighbours_[k] = ascending_set(std::move(neighbours_[k])); });
}

/// With each outlet gone in turn, the best sites near it are places to move to, and to open at in its stead.
void Draft::list_relocations(const Progress& progress) {
    const PlanRequest& request = choices_.request;
    std::vector<LazyGreedy::Entry> arrivals;  // For each move, as a new outlet's.
    Values losses;
    for (Index k = 0; k < closures_.size(); ++k) {
        progress.report(real(k) / real(closures_.size()));
        const Index outlet = closures_[k].steps[0].outlet;
        const double loss = losses_->of({&closables_[k]});
        std::vector<LazyGreedy::Entry> near = greedy_->entries_without(request.outlets[outlet], choices_.move_distance);
        std::erase_if(near, [&](const LazyGreedy::Entry& entry) {
            const Indices& blockers = choices_.blockers(entry.candidate);
            return std::any_of(blockers.begin(), blockers.end(), [&](Index other) { return other != outlet; });
        });
        Indices order = descending(
            each(near, [&](const LazyGreedy::Entry& entry) { return score({{.site = entry.candidate}}, entry.gain); }));
        order.resize(std::min(order.size(), tuning::destinations(closures_.size())));
        for (const LazyGreedy::Entry& entry : pick(near, order)) {
            const Selection pair{{outlet}, {.site = entry.candidate}};
            replacements_.push_back({pair, score(pair, entry.gain - loss)});
            if (!choices_.can_move(outlet, entry.candidate)) continue;
            moves_.push_back({{{outlet, entry.candidate}}});
            arrivals.push_back(entry);
            losses.push_back(loss);
        }
    }
    if (moves_.empty()) return;

    const Moves moves =
        choices_.proposal(each(moves_, [](const Offer& offer) { return offer.steps[0]; })).proposal.moves;
    const arma::vec index = market_.network.index.at({pick(market_.network.outlets, moves.outlets), true},
                                                     {market_.rule.decay}, progress.silent());
    const arma::vec potentials =
        moved_potentials(market_.fit, pick(market_.network.volumes, moves.outlets), market_.rule.strength * index,
                         expected_shifts(*choices_.predictor, moves));
    for (Index m = 0; m < moves_.size(); ++m) {
        const double sales = std::max(0.0, potentials[m]) * arrivals[m].factor;
        moves_[m].score = score(moves_[m].steps, sales - std::min(sales, arrivals[m].taken_own) - losses[m]);
    }
}

void Draft::change(const Choice& step, bool taken) {
    if (step.arrives()) taken ? greedy_->place(step.site) : greedy_->remove(step.site);
    if (!step.leaves()) return;
    const Index outlet = choices_.request.outlets[step.outlet];
    if (greedy_) taken ? greedy_->close(outlet) : greedy_->reopen(outlet);
    const Index changed = position_in(listed_, step.outlet);
    running_loss_->change(closables_[changed], taken);
    closures_[changed].score = taken ? -infinity : unknown;
    const Indices& near = neighbours_[changed];
    const bool is_reversal = std::exchange(last_changed_, changed) == changed;
    const Values earlier = std::exchange(scores_before_, each(near, [&](Index k) { return closures_[k].score; }));
    for (Index n = 0; n < near.size(); ++n) {
        if (!running_loss_->is_closed(closables_[near[n]].outlet))
            closures_[near[n]].score = is_reversal ? earlier[n] : unknown;
    }
}

void Draft::take(const Selection& steps) {
    for (const Choice& step : steps) change(plan_.emplace_back(step), true);
}

void Draft::undo(const Selection& steps) {
    for (const Choice& step : Selection(steps)) {
        std::erase(plan_, step);
        change(step, false);
    }
}

double Draft::added_loss(Index outlet) const {
    return running_loss_->added(closables_[position_in(listed_, outlet)], false);
}

void Draft::update_margins() {
    const Indices stale = where(closures_.size(), [&](Index k) { return !known(closures_[k].score); });
    parallel_for(stale.size(), market_.progress, [&](Index k) {
        Offer& offer = closures_[stale[k]];
        offer.score = score(offer.steps, -running_loss_->added(closables_[stale[k]], true));
    });
}

void Draft::add_openings(Index count, double price, std::vector<Offer>& offers) {
    const Horizon& horizon = choices_.horizon;
    const PlanRequest& request = choices_.request;
    if (!request.opening_costs.empty() || choices_.has_blockers()) {
        const Indices gone = ascending_set(each(plan_, &Choice::outlet));
        const double left = choices_.spendable() - choices_.cost(plan_).once;
        greedy_->charge(each(first_indices(choices_.candidates.size()), [&](Index site) {
            const Cost cost = choices_.cost(Choice{.site = site});
            const Indices& blockers = choices_.blockers(site);
            const bool is_free = std::all_of(blockers.begin(), blockers.end(), [&](Index outlet) {
                return std::binary_search(gone.begin(), gone.end(), outlet);
            });
            return is_free && cost.once <= left ? (horizon.present(cost) + price * cost.once) / horizon.weight()
                                                : infinity;
        }));
    }
    for (const LazyGreedy::Choice& found : greedy_->best(count)) {
        const Selection steps{{.site = found.candidate}};
        if (!choices_.broken(plan_ + steps, plan_.size()))
            offers.push_back({steps, horizon.weight() * found.score + price * choices_.cost(steps).once, found.gain});
    }
}

void Draft::add_best(const std::vector<Offer>& among, Index count, double price, std::vector<Offer>& offers) const {
    const double left = choices_.spendable() - choices_.cost(plan_).once;
    const bool costs_count = price > 0 || std::isfinite(left);
    std::vector<std::pair<double, Index>> ranked;
    ranked.reserve(among.size());
    for (Index k = 0; k < among.size(); ++k) {
        const double cost = costs_count ? choices_.cost(among[k].steps).once : 0;
        if (among[k].score > -infinity && cost <= left) ranked.emplace_back(price * cost - among[k].score, k);
    }
    // The first few mostly keep the rules, so the others are sorted only if need be.
    const Index first = std::min(ranked.size(), count + 8);
    const auto rest = ranked.begin() + static_cast<std::ptrdiff_t>(first);
    std::partial_sort(ranked.begin(), rest, ranked.end());
    for (Index k = 0; count > 0 && k < ranked.size(); ++k) {
        if (k == first) std::sort(rest, ranked.end());
        const Offer& offer = among[ranked[k].second];
        if (running_loss_->is_closed(choices_.request.outlets[offer.steps[0].outlet]) ||
            choices_.broken(plan_ + offer.steps, plan_.size()))
            continue;
        offers.push_back(offer);
        --count;
    }
}

std::vector<Offer> Draft::offers(Index count, double price) {
    const PlanRequest& request = choices_.request;
    const bool may_open =
        greedy_ && count_of(plan_, Action::open) < request.openings.count && choices_.horizon.weight() > 0;
    const bool may_close = losses_ && count_of(plan_, Action::close) < request.max_close;
    std::vector<Offer> offers;
    if (may_open) add_openings(count, price, offers);
    if (may_close) {
        update_margins();
        add_best(closures_, count, price, offers);
    }
    if (may_open && may_close) add_best(replacements_, count, price, offers);
    if (count_of(plan_, Action::move) < request.max_move) add_best(moves_, count, price, offers);
    return offers;
}

void Draft::correct(const Offer& offer, double added) {
    for (std::vector<Offer>* list : {&moves_, &replacements_}) {
        for (Offer& listed : *list) {
            if (listed.steps == offer.steps) listed.score = added;
        }
    }
}

Indices Draft::leavers_near(const Point& place, Index count) const {
    Indices nearest(std::min(listed_.size(), count));
    const auto by_distance = [&](Index k) { return std::pair(squared_distance(choices_.place_of(k), place), k); };
    std::ranges::partial_sort_copy(listed_, nearest, {}, by_distance, by_distance);
    return nearest;
}

double Draft::closure_loss(const Selection& plan) const {
    if (!losses_ || count_of(plan, Action::close) < plan.size()) return unknown;
    return losses_->of(each(plan, [&](const Choice& step) { return &closables_[position_in(listed_, step.outlet)]; }));
}

}  // namespace gpm
