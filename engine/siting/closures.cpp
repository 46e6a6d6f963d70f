// The closures that lose least: a greedy choice, improved by swapping one at a time, from several first choices.
//
// A plan's loss is its outlets' sales less what the other own outlets gain. The search works that out as
// cannibalisation.h or diverted_sales.h does, but from weights that it keeps. The result is then settled as any
// scenario is.
#include "base/parallel.h"
#include "base/tuning.h"
#include "linalg/blas.h"
#include "model/diversion.h"
#include "siting/network.h"

namespace gpm {
namespace {

/// An outlet that may close, with its weight on each that it reaches, or by a diversion rule, each one's pull.
struct Closable {
    Index outlet = 0;
    std::vector<std::pair<Index, double>> weights;
    double pulls = 0;  ///< Their sum, with that of going elsewhere.
};

class Losses {
public:
    explicit Losses(const Market::State& market)
        : network_(market.network), rule_(market.rule), crowds_(network_.size(), 1.0) {
        if (rule_.diversion)
            finder_.emplace(network_.outlets, network_.volumes);
        else if (rule_.transfers())
            crowds_ = each(network_.incumbents(first_indices(network_.size()), rule_.transfer_decay, market.progress),
                           &Incumbent::crowd);
    }

    Closable closable(Index outlet) const {
        Closable result{outlet, {}};
        const Competitor& mover = network_.outlets[outlet];
        if (finder_) {
            result.pulls = outside_pull(*rule_.diversion);
            for (const Recipient& other : finder_->of(mover)) {
                const double drawn = pull(*rule_.diversion, other);
                if (other.outlet != outlet && drawn > 0)
                    result.pulls += result.weights.emplace_back(other.outlet, drawn).second;
            }
            return result;
        }
        if (!rule_.transfers()) return result;
        for (const Neighbour& near : network_.nearest.within(mover.place, network_.index.reach(rule_.transfer_decay))) {
            const double f = weight(rule_.transfer_decay, network_.outlets[near.index], mover);
            // Where a share of new demand scales the transfers up, the faintest count too.
            if (near.index != outlet && f > (rule_.new_demand_share ? 0 : 1e-6))
                result.weights.emplace_back(near.index, f);
        }
        return result;
    }

    /// Whether closing one can noticeably change what closing the other loses.
    bool interact(const Closable& a, const Closable& b) const {
        if (finder_) return draws_on(a, b) || draws_on(b, a);
        const double reach = fade_distance(rule_.transfer_decay, 14);
        return rule_.transfers() && separation(network_.outlets[a.outlet], network_.outlets[b.outlet], reach) < reach;
    }

    double of(const std::vector<const Closable*>& plan) const {
        if (finder_) return by_diversion(plan);
        // For each outlet: the closed ones' weight on it, and then its gain for each unit of that. All 0 between calls.
        thread_local Values added;
        thread_local Values gains;
        added.resize(std::max(added.size(), network_.size()));
        gains.resize(added.size());
        for (const Closable* closed : plan) {
            for (const auto& [i, f] : closed->weights) added[i] += f;
        }
        for (const Closable* closed : plan) added[closed->outlet] = 0;
        double loss = 0;
        for (const Closable* closed : plan) {
            double total = 0;
            double own = 0;
            for (const auto& [i, f] : closed->weights) {
                if (added[i] == 0) continue;
                if (gains[i] == 0)
                    gains[i] = rule_.moved(network_.volumes[i],
                                           -std::log1p(-std::min(added[i], crowds_[i] - 1) / crowds_[i]), true) /
                               added[i];
                total += f * gains[i];
                own += network_.own[i] ? f * gains[i] : 0;
            }
            if (total == 0 && rule_.new_demand_share)
                std::tie(total, own) = std::pair(1.0, last_resort_is_own(*closed, plan) ? 1.0 : 0.0);
            // Where capping makes losses equal, the outlet that sells least is closed.
            const double sales = network_.volumes[closed->outlet];
            loss += sales * (1 + 1e-9) - own * rule_.scale(sales, total);
        }
        for (const Closable* closed : plan) {
            for (const auto& [i, f] : closed->weights) added[i] = gains[i] = 0;
        }
        return loss;
    }

private:
    static bool draws_on(const Closable& closed, const Closable& other) {
        const auto found = std::lower_bound(closed.weights.begin(), closed.weights.end(), std::pair(other.outlet, 0.0));
        return found != closed.weights.end() && found->first == other.outlet && found->second > 1e-3 * closed.pulls;
    }

    double by_diversion(const std::vector<const Closable*>& plan) const {
        const Indices shut = ascending_set(each(plan, &Closable::outlet));
        double loss = 0;
        for (const Closable* closed : plan) {
            double total = 0;
            double own = 0;
            for (const auto& [i, drawn] : closed->weights) {
                if (std::binary_search(shut.begin(), shut.end(), i)) continue;
                total += drawn;
                own += network_.own[i] ? drawn : 0;
            }
            const double sales = network_.volumes[closed->outlet];
            const double per_pull = sales * share_per_pull(*rule_.diversion, total);
            loss += sales - per_pull * own * rule_.scale(sales, per_pull * total);
        }
        return loss;
    }

    bool last_resort_is_own(const Closable& closed, const std::vector<const Closable*>& plan) const {
        for (const Neighbour& near : network_.nearest.closest(network_.outlets[closed.outlet].place, plan.size() + 1)) {
            if (std::none_of(plan.begin(), plan.end(),
                             [&](const Closable* other) { return other->outlet == near.index; }))
                return network_.own[near.index];
        }
        return false;
    }

    const Network& network_;
    TransferRule rule_;
    Values crowds_;
    std::optional<RecipientFinder> finder_;
};

/// One plan in the making, with what closing each other candidate would add to its loss.
class ClosureSearch {
public:
    ClosureSearch(const Losses& losses, const std::vector<Closable>& candidates, const Progress& progress)
        : losses_(losses),
          candidates_(candidates),
          progress_(progress.silent()),
          margins_(candidates.size(), unknown) {}

    const Indices& plan() const { return plan_; }
    double loss() const {
        return losses_.of(each(plan_, [&](Index c) { return &candidates_[c]; }));
    }

    void close(Index candidate) {
        plan_.push_back(candidate);
        forget_near(candidate);
        margins_[candidate] = infinity;
    }

    void fill(Index count, double max_loss) {
        while (plan_.size() < std::min(count, candidates_.size())) {
            const Index next = cheapest();
            if (std::isfinite(max_loss) && loss() + margins_[next] > max_loss + 1e-8 * std::abs(max_loss)) return;
            close(next);
        }
    }

    /// Reopens each in turn, and closes the cheapest in its place. Returns whether any was another.
    bool swap() {
        bool changed = false;
        for (const Index candidate : Indices(plan_)) {
            std::erase(plan_, candidate);
            margins_[candidate] = unknown;
            forget_near(candidate);
            const Index next = cheapest();
            const bool better = margins_[next] < margins_[candidate] - 1e-7 * std::abs(margins_[candidate]);
            close(better ? next : candidate);
            changed = changed || better;
        }
        return changed;
    }

private:
    void forget_near(Index changed) {
        for (Index c = 0; c < candidates_.size(); ++c) {
            if (margins_[c] < infinity && losses_.interact(candidates_[c], candidates_[changed])) margins_[c] = unknown;
        }
    }

    Index cheapest() {
        const Indices stale = where(margins_.size(), [&](Index c) { return !known(margins_[c]); });
        parallel_for(stale.size(), progress_, [&](Index k) {
            const Closable& next = candidates_[stale[k]];
            const Indices around = among(plan_, [&](Index c) { return losses_.interact(candidates_[c], next); });
            std::vector<const Closable*> near = each(around, [&](Index c) { return &candidates_[c]; });
            const double without = losses_.of(near);
            near.push_back(&next);
            margins_[stale[k]] = losses_.of(near) - without;
        });
        return static_cast<Index>(std::min_element(margins_.begin(), margins_.end()) - margins_.begin());
    }

    const Losses& losses_;
    const std::vector<Closable>& candidates_;
    Progress progress_;
    Indices plan_;
    Values margins_;  // Infinite for those in the plan, and unknown where it has changed nearby.
};

/// Those that lose least alone, from the least up.
std::vector<Closable> shortlist(const Losses& losses, const Indices& outlets, Index count, const Progress& progress) {
    Values savings(outlets.size());
    parallel_for(outlets.size(), progress, [&](Index k) {
        const Closable alone = losses.closable(outlets[k]);
        savings[k] = -losses.of({&alone});
    });
    Indices order = descending(savings);
    order.resize(std::min(order.size(), tuning::closure_candidates(count)));
    return each(pick(outlets, order), [&](Index outlet) { return losses.closable(outlet); });
}

Indices search_closures(const Losses& losses, const std::vector<Closable>& candidates, const ClosureOptions& options,
                        const Progress& progress) {
    const double max_loss = options.max_loss.value_or(infinity);
    const Index starts = std::min(candidates.size(), tuning::first_closures(candidates.size(), options.count));
    Indices best;
    double least = infinity;
    for (Index first = 0; first < starts; ++first) {
        ClosureSearch search(losses, candidates, progress);
        search.close(first);
        if (search.loss() > max_loss + 1e-8 * std::abs(max_loss)) break;
        search.fill(options.count, max_loss);
        for (int pass = 0; pass < 10 && search.swap(); ++pass) search.fill(options.count, max_loss);
        const double loss = search.loss();
        if (search.plan().size() > best.size() ||
            (search.plan().size() == best.size() && loss < least - 1e-7 * std::abs(least)))
            std::tie(best, least) = std::tie(search.plan(), loss);
        progress.report(real(first + 1) / real(starts));
    }
    // In the order in which a greedy search would close them.
    const std::vector<Closable> chosen = pick(candidates, best);
    ClosureSearch ranking(losses, chosen, progress);
    ranking.fill(chosen.size(), infinity);
    return each(ranking.plan(), [&](Index k) { return chosen[k].outlet; });
}

}  // namespace

Scenario best_closures(const Market& market, const Indices& candidates, const ClosureOptions& options,
                       const Progress& progress) {
    const blas::SingleThread guard;
    const Market::State& state = market.state();
    if (options.count == 0 || options.count > max_closures)
        throw Error("The number of closures must be from 1 to 1,000.");
    const Indices own =
        among(ascending_set(candidates), [&](Index i) { return i < state.network.size() && state.network.own[i]; });
    if (own.empty()) throw Error("None of the outlets that may close is your own.");
    const Losses losses(state);
    Indices closed = search_closures(losses, shortlist(losses, own, options.count, progress.part(0, 0.1)), options,
                                     progress.part(0.1, 0.7));
    Scenario result = scenario(market, Proposal{.close = closed}, progress.part(0.7, 1));
    // The search went by the estimate, and the mean over the draws may lose more.
    const double most = options.max_loss.value_or(infinity) * (1 + 1e-7);
    while (!closed.empty() && -result.own_change > most) {
        for (double excess = -result.own_change - most; excess > 0 && !closed.empty(); closed.pop_back())
            excess += result.steps[closed.size() - 1].own_change;
        result = scenario(market, Proposal{.close = closed}, progress.silent());
    }
    if (closed.size() < options.count) result.notes.push_back({Notice::fewer_closures, real(closed.size())});
    return result;
}

}  // namespace gpm
