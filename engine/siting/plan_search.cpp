// A greedy plan, improved by moving one site at a time. The greedy search proposes; the whole plan's settlement
// decides.
#include "siting/plan_search.h"

#include "base/parallel.h"
#include "siting/cannibalisation.h"
#include "siting/lazy_greedy.h"

namespace gpm {
namespace {

class PlanSearch {
public:
    PlanSearch(const Market::State& market, const Candidates& candidates, const PlanOptions& options,
               double min_spacing)
        : market_(market),
          candidates_(candidates),
          options_(options),
          greedy_(market.network, market.rule, candidates, {.objective = options.objective, .min_spacing = min_spacing},
                  market.progress) {}

    double value(const Indices& plan) const {
        const Candidates sites = candidates_.chosen(plan);
        const Settlement settled = Opening(market_.network, market_.rule, sites.entrants, market_.progress)
                                       .settle(market_.rule, market_.network.volumes, sites.potentials);
        return options_.objective == Objective::sales ? sum(settled.sales) : settled.gain() + 1e-9 * sum(settled.sales);
    }

    std::vector<LazyGreedy::Choice> openers(Index count) { return greedy_.best(count); }

    /// Leaves the greedy search empty again.
    Indices grow(std::optional<Index> first, const Progress& progress) {
        Indices plan;
        if (first) greedy_.place(plan.emplace_back(*first));
        fill(plan, progress.part(0, 0.4));
        for (int pass = 0; options_.swap && pass < 10 && plan.size() > 1 && improve(plan); ++pass) {
            fill(plan, progress.silent());
            progress.report(1 - 0.3 / (pass + 1));
        }
        for (const Index candidate : plan) greedy_.remove(candidate);
        return plan;
    }

    /// Puts the plan's sites in the order in which a greedy search would open them.
    Indices ranked(const Indices& plan) const {
        const Candidates sites = candidates_.chosen(plan);
        LazyGreedy among_plan(market_.network, market_.rule, sites, {.objective = options_.objective},
                              market_.progress);
        Indices order;
        for (auto next = among_plan.best(); !next.empty(); next = among_plan.best()) {
            order.push_back(plan[next[0].candidate]);
            among_plan.place(next[0].candidate);
        }
        return order;
    }

private:
    void fill(Indices& plan, const Progress& progress) {
        while (plan.size() < options_.count) {
            const auto next = greedy_.best();
            if (next.empty() || next[0].gain < options_.min_gain.value_or(-infinity)) return;
            greedy_.place(plan.emplace_back(next[0].candidate));
            progress.report(real(plan.size()) / real(options_.count));
        }
    }

    bool improve(Indices& plan) {
        double current = value(plan);
        bool improved = false;
        for (Index k = 0; k < plan.size(); ++k) {
            greedy_.remove(plan[k]);
            std::vector<LazyGreedy::Choice> choices = greedy_.best(tuning::swap_choices(plan.size()));
            std::erase_if(choices, [&](const LazyGreedy::Choice& choice) {
                return choice.candidate == plan[k] || choice.gain < options_.min_gain.value_or(-infinity);
            });
            Values values(choices.size());
            parallel_for(choices.size(), [&](Index c) {
                Indices trial = plan;
                trial[k] = choices[c].candidate;
                values[c] = value(trial);
            });
            for (Index c = 0; c < choices.size(); ++c) {
                if (values[c] <= current + 1e-6 * std::abs(current)) continue;
                current = values[c];
                plan[k] = choices[c].candidate;
                improved = true;
            }
            greedy_.place(plan[k]);
        }
        return improved;
    }

    const Market::State& market_;
    const Candidates& candidates_;
    const PlanOptions& options_;
    LazyGreedy greedy_;
};

}  // namespace

Indices search_plan(const Market::State& market, const Candidates& candidates, const PlanOptions& options,
                    double min_spacing, const Progress& progress) {
    PlanSearch search(market, candidates, options, min_spacing);
    Indices best = search.grow({}, progress);
    // Single moves cannot undo a first site that bars two better ones. A short list can afford other first sites.
    if (options.swap && best.size() <= tuning::short_plan && options.count > 1 &&
        candidates.size() <= tuning::short_list) {
        double most = search.value(best);
        for (const LazyGreedy::Choice& first : search.openers(tuning::first_sites(options.count))) {
            if (first.gain < options.min_gain.value_or(-infinity)) continue;
            const Indices plan = search.grow(first.candidate, progress.silent());
            if (const double value = search.value(plan); value > most + 1e-9 * std::abs(most))
                std::tie(most, best) = std::tie(value, plan);
        }
    }
    return search.ranked(best);
}

}  // namespace gpm
