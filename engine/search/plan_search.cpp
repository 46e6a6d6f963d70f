#include "search/plan_search.h"

#include "base/parallel.h"
#include "search/draft.h"

namespace gpm {
namespace {

/// Every plan that keeps the rules. Nothing if they are too many.
std::optional<std::vector<Selection>> all_plans(const Choices& choices) {
    Selection steps;
    for (Index outlet = 0; outlet < choices.request.outlets.size(); ++outlet) {
        steps.push_back({outlet});
        for (Index site = 0; site < choices.candidates.size(); ++site) {
            if (choices.can_move(outlet, site)) steps.push_back({outlet, site});
        }
    }
    for (Index site = 0; site < choices.candidates.size(); ++site) steps.push_back({.site = site});
    std::vector<Selection> plans{{}};
    for (const Choice& step : steps) {
        for (Index p = 0, before = plans.size(); p < before; ++p) {
            Selection longer = plans[p] + Selection{step};
            if (choices.broken(longer, plans[p].size()).value_or(Rule::clearance) >= Rule::clearance)
                plans.push_back(std::move(longer));
        }
        if (plans.size() > tuning::thresholds.plans_to_try) return {};
    }
    std::erase_if(plans, [&](const Selection& plan) { return choices.broken(plan, plan.size()).has_value(); });
    return plans;
}

/// The openings that must be, with the closures that make room for them.
Selection least_plan(const Choices& choices) {
    Indices outlets;
    for (const Choice& step : choices.forced) append(outlets, choices.blockers(step.site));
    return choices.forced + each(ascending_set(outlets), [](Index outlet) { return Choice{outlet}; });
}

class PlanSearch {
public:
    PlanSearch(const Choices& choices, const Valuer& valuer, const Progress& progress)
        : choices_(choices), goal_(choices.goal), valuer_(valuer), draft_(choices, progress) {}

    /// Of equally good plans, the shortest, and then the first.
    Selection best_of(std::vector<Selection> plans, const Progress& progress) const {
        Values values = values_of(plans, progress);
        if (!goal_.fixed_count) {
            Indices finalists = descending(values);
            finalists.resize(std::min(finalists.size(), tuning::finalists));
            plans = pick(plans, ascending_set(finalists));
            values.resize(plans.size());
            parallel_for(plans.size(), [&](Index p) { values[p] = valuer_.exact(plans[p]); });
        }
        const auto beats = [&](Index a, Index b) {
            if (goal_.fixed_count && plans[a].size() != plans[b].size()) return plans[a].size() > plans[b].size();
            if (exceeds(values[b], values[a], 1e-12)) return false;
            return exceeds(values[a], values[b], 1e-12) || plans[a].size() < plans[b].size();
        };
        Index best = 0;
        for (Index p = 1; p < plans.size(); ++p) {
            if (suffices(values[p]) && beats(p, best)) best = p;
        }
        return plans[best];
    }

    Selection greedy_order() {
        fill(0, {});
        return draft_.plan();
    }

    Selection from_several_starts(const Selection& least, const Progress& progress) {
        draft_.take(least);
        // Only a short plan has other starts to try.
        const double first = most_steps() > tuning::thresholds.short_plan ? 0.7 : 0.3;
        std::vector<Selection> plans{least, grow({}, 0, progress.part(0, first))};
        if (!choices_.request.openings.swap) return plans[1];
        const Progress again = progress.part(first, 0.85);
        // Where the budget binds, steps that are worth less but cost less may be worth more together.
        const double spent = choices_.cost(plans[1]).once - choices_.cost(least).once;
        if (spent > 0 && std::isfinite(choices_.request.budget)) {
            const double mean_return = (value(plans[1]) - value(least)) / spent;
            const std::array shares{0.4, 0.7, 1.0, 1.4};
            for (Index k = 0; k < shares.size(); ++k)
                plans.push_back(grow({}, shares.at(k) * mean_return, again.part(real(k) / 8, real(k + 1) / 8)));
        }
        // Single swaps cannot undo a first step that bars two better ones.
        const std::vector<Offer> firsts = offers(other_starts(plans[1].size()), 0);
        for (Index k = 0; k < firsts.size(); ++k) {
            if (suffices(value(least + firsts[k].steps))) plans.push_back(grow(firsts[k].steps, 0, progress.silent()));
            again.report(0.5 + 0.5 * real(k + 1) / real(firsts.size()));
        }
        for (Selection& plan : plans) std::sort(plan.begin(), plan.end());
        return without_losers(best_of(Distinct(plans).values, progress.silent()), progress.part(0.85, 1));
    }

private:
    static bool exceeds(double a, double b, double rounding = 1e-7) { return a > b + rounding * std::abs(b); }
    bool suffices(double value) const { return value >= goal_.least_value * (1 + 1e-8); }

    double value(const Selection& plan) const {
        const double loss = goal_.fixed_count ? draft_.closure_loss(plan) : unknown;
        return known(loss) ? -loss : valuer_.quick(plan);
    }
    Values values_of(const std::vector<Selection>& plans, const Progress& progress) const {
        Values values(plans.size());
        parallel_for(plans.size(), progress, [&](Index p) { values[p] = value(plans[p]); });
        return values;
    }

    /// The value of the draft with each of these further steps. For a long draft, it is only what they add.
    Values values_with(const std::vector<Selection>& more) const {
        const Selection& plan = draft_.plan();
        Values values(more.size());
        parallel_for(more.size(), choices_.market.progress, [&](Index k) {
            if (plan.size() < tuning::thresholds.short_plan)
                values[k] = value(plan + more[k]);
            else if (goal_.fixed_count && choices_.candidates.size() == 0)
                values[k] = -draft_.added_loss(more[k][0].outlet);
            else
                values[k] = valuer_.added(plan, more[k]);
        });
        return values;
    }

    Index most_steps() const {
        const PlanRequest& request = choices_.request;
        return request.openings.count + std::min(request.max_close + request.max_move, request.outlets.size());
    }

    Index other_starts(Index steps) const {
        const Index outlets = choices_.request.outlets.size();
        if (steps > tuning::thresholds.short_plan) return 0;
        if (goal_.fixed_count && outlets > 0) return tuning::first_closures(outlets, choices_.request.max_close);
        if (choices_.candidates.size() + outlets > tuning::thresholds.short_list) return 0;
        return tuning::first_sites(goal_.fixed_count ? choices_.request.openings.count : steps) / (outlets > 0 ? 3 : 1);
    }

    std::vector<Offer> offers(Index count, double price) {
        if (count == 0) return {};
        std::vector<Offer> found = draft_.offers(count, price);
        const double least = goal_.fixed_count ? choices_.request.openings.min_gain.value_or(-infinity) : -infinity;
        std::erase_if(found, [&](const Offer& offer) { return offer.gain < least; });
        return found;
    }

    /// Leaves the draft as it was.
    Selection grow(const Selection& first, double price, const Progress& progress) {
        const Selection start = draft_.plan();
        draft_.take(first);
        if (price > 0) fill(price, progress.silent());
        fill(0, progress.part(0, 0.4));
        // Each pass gets half of the progress that is left.
        double left = 0.6;
        for (int pass = 0; choices_.request.openings.swap && pass < 10; ++pass, left /= 2) {
            const Index replaced = improve(progress.part(1 - left, 1 - left / 2));
            if (replaced > 0) fill(0, progress.silent());
            // In a long plan there is nearly always one more step that can do a trifle better.
            if (replaced <= draft_.plan().size() / 30) break;
        }
        Selection plan = draft_.plan();
        draft_.undo(plan);
        draft_.take(start);
        return plan;
    }

    void fill(double price, const Progress& progress) {
        while (goal_.fixed_count ? add_next()
                                 : add_best(tuning::offers[0], price) || add_best(tuning::offers[1], price))
            progress.report(real(draft_.plan().size()) / real(most_steps()));
    }

    bool add_next() {
        const std::vector<Offer> next = offers(1, 0);
        if (next.empty() || (std::isfinite(goal_.least_value) && !suffices(value(draft_.plan() + next[0].steps))))
            return false;
        draft_.take(next[0].steps);
        return true;
    }

    /// Takes the one of some offers that adds most, if any adds more than its price.
    bool add_best(Index count, double price) {
        const std::vector<Offer> some = offers(count, price);
        const double current = values_with({{}})[0];
        Values values = values_with(each(some, &Offer::steps));
        for (Index k = 0; k < some.size(); ++k) {
            draft_.correct(some[k], values[k] - current);
            values[k] -= price * choices_.cost(some[k].steps).once;
        }
        if (some.empty() || !exceeds(values[descending(values)[0]], current)) return false;
        draft_.take(some[descending(values)[0]].steps);
        return true;
    }

    /// Tries something else in place of each step, and of each closure together with the nearest opening. Returns how
    /// often that was better.
    Index improve(const Progress& progress) {
        Index improved = 0;
        const Selection steps = draft_.plan();
        for (Index s = 0; s < steps.size(); ++s) {
            progress.report(real(s) / real(steps.size()));
            const Choice& step = steps[s];
            const auto is_there = [&] { return std::count(draft_.plan().begin(), draft_.plan().end(), step) > 0; };
            if (is_there() && replace({step})) ++improved;
            if (goal_.fixed_count || !step.leaves() || !is_there()) continue;
            const Selection& plan = draft_.plan();
            const Values nearness = each(plan, [&](const Choice& other) {
                return other.arrives() && other != step
                           ? -distance(choices_.place_of(step.outlet), choices_.site_place(other.site))
                           : -infinity;
            });
            const Index k = arma::vec(nearness).index_max();
            if (nearness[k] >= -choices_.move_distance && replace({step, plan[k]})) ++improved;
        }
        return improved;
    }

    /// The draft does not see that an opening makes its neighbours cheaper to close, nor every move.
    std::vector<Selection> variations(const Selection& steps) const {
        std::vector<Selection> found{{}};
        for (const Choice& step : steps) {
            if (step.action() == Action::move) append(found, {{{step.outlet}, {.site = step.site}}, {{step.outlet}}});
            if (!step.arrives()) continue;
            found.push_back({{.site = step.site}});
            for (const Index outlet : draft_.leavers_near(choices_.site_place(step.site), 2)) {
                found.push_back(steps + Selection{{outlet}});
                if (choices_.can_move(outlet, step.site)) found.push_back({{outlet, step.site}});
            }
        }
        return found;
    }

    bool replace(const Selection& steps) {
        const Selection whole = draft_.plan();
        draft_.undo(steps);
        const Selection rest = draft_.plan();
        const Index count = whole.size() > tuning::thresholds.short_plan ? 1 : (goal_.fixed_count ? 6 : 3);
        std::vector<Selection> others = each(offers(count, 0), &Offer::steps);
        if (!goal_.fixed_count) append(others, variations(steps));
        std::erase_if(others, [&](const Selection& other) {
            return other == steps || choices_.broken(rest + other, rest.size());
        });
        others.push_back(steps);
        const Values values = values_with(others);
        // Among the cells of a map, many sites are all but equal.
        const double least = goal_.fixed_count && steps[0].arrives() ? 1e-6 : 1e-7;
        const bool improves = exceeds(values[descending(values)[0]], values.back(),
                                      rest.size() < tuning::thresholds.short_plan ? least : least * real(whole.size()));
        draft_.take(improves ? others[descending(values)[0]] : steps);
        return improves;
    }

    /// The search went by quick values, and a step may add nothing to the exact one.
    Selection without_losers(Selection plan, const Progress& progress) const {
        for (bool first = true; !goal_.fixed_count; first = false) {
            const Values worths = valuer_.worths(plan, first ? progress : progress.silent());
            const Indices losers = among(descending(each(worths, std::negate())), [&](Index k) {
                return worths[k] <= 0 && !choices_.broken(without(plan, plan[k]), plan.size());
            });
            if (losers.empty()) break;
            plan = without(plan, plan[losers[0]]);
        }
        return plan;
    }

    const Choices& choices_;
    const Goal& goal_;
    const Valuer& valuer_;
    Draft draft_;
};

}  // namespace

Found search_plan(const Choices& choices, const Valuer& valuer, const Progress& progress) {
    PlanSearch search(choices, valuer, progress.part(0, 0.2));
    const PlanOptions& openings = choices.request.openings;
    if (choices.candidates.size() + choices.request.outlets.size() <= tuning::thresholds.few_choices && openings.swap &&
        !openings.min_gain) {
        if (const auto plans = all_plans(choices); plans && !plans->empty())
            return {search.best_of(*plans, progress.part(0.2, 1)), true};
    }
    const Selection least = least_plan(choices);
    if (const std::optional<Rule> rule = choices.broken(least))
        throw RulesConflict(*rule == Rule::max_close ? Rule::clearance : *rule);
    return {search.from_several_starts(least, progress.part(0.2, 1))};
}

Selection in_greedy_order(const Choices& choices, const Selection& plan) {
    if (plan.empty()) return plan;
    const bool opens = plan[0].arrives();
    PlanRequest request{.openings = {.count = plan.size(), .objective = choices.request.openings.objective},
                        .max_close = plan.size()};
    if (!opens) request.outlets = pick(choices.request.outlets, each(plan, &Choice::outlet));
    const Choices among(choices.market, request, choices.predictor,
                        opens ? choices.candidates.chosen(each(plan, &Choice::site)) : Candidates(), 0,
                        {.fixed_count = true});
    const Valuer valuer(among);
    return each(PlanSearch(among, valuer, choices.market.progress).greedy_order(),
                [&](const Choice& step) { return plan[opens ? step.site : step.outlet]; });
}

}  // namespace gpm
