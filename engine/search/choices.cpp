#include "search/choices.h"

#include "model/noise.h"

namespace gpm {
namespace {

bool holds(const Indices& set, Index item) {
    return std::binary_search(set.begin(), set.end(), item);
}

/// Where those of the items that are in an ascending set are in it.
Indices positions_in(const Indices& set, const Indices& items) {
    return each(among(ascending_set(items), [&](Index i) { return holds(set, i); }),
                [&](Index i) { return position_in(set, i); });
}

}  // namespace

Choices::Choices(const Market::State& state, const PlanRequest& asked, const Predictor* estimate, Candidates usable,
                 double spacing, const Goal& end)
    : market(state),
      request(asked),
      predictor(estimate),
      candidates(std::move(usable)),
      min_spacing(spacing),
      move_distance(asked.move_distance.value_or(default_move_distance(state.fit))),
      goal(end),
      horizon(state, asked.money),
      forced(each(positions_in(candidates.site, asked.must_open), [](Index site) { return Choice{.site = site}; })) {
    std::map<Index, Index> position;
    for (Index k = 0; k < request.outlets.size(); ++k) position[request.outlets[k]] = k;
    for (const Zone& zone : request.zones) {
        const Indices outlets = ascending_set(zone.outlets);
        if (!outlets.empty() &&
            std::all_of(outlets.begin(), outlets.end(), [&](Index i) { return position.contains(i); }))
            zones_.push_back(
                {each(outlets, [&](Index i) { return position[i]; }), positions_in(candidates.site, zone.sites)});
    }
    if (request.outlets.empty()) return;
    const Nearest leavers(each(first_indices(request.outlets.size()), [&](Index k) { return place_of(k); }));
    for (Index site = 0; site < candidates.size(); ++site) {
        market.progress.check();
        const bool is_forced = std::binary_search(forced.begin(), forced.end(), Choice{.site = site});
        const double least =
            std::max(is_forced ? request.openings.min_spacing.value_or(0) : min_spacing, request.openings.min_distance);
        for (const Neighbour& near : leavers.within(site_place(site), least)) {
            if (near.metres >= least) continue;
            blockers_.resize(candidates.size());
            blockers_[site].push_back(near.index);
        }
    }
}

const Indices& Choices::blockers(Index site) const {
    static const Indices nobody;
    return site < blockers_.size() ? blockers_[site] : nobody;
}

bool Choices::can_move(Index outlet, Index site) const {
    const std::vector<Values>& at_home = request.homes.covariates;
    return request.max_move > 0 && distance(place_of(outlet), site_place(site)) <= move_distance &&
           std::all_of(at_home.begin(), at_home.end(), [&](const Values& values) { return known(values[outlet]); });
}

Cost Choices::cost(const Choice& step) const {
    const Cost leaving = step.leaves() ? value_at(request.closing_costs, step.outlet, {}) : Cost();
    if (!step.arrives()) return leaving;
    return value_at(request.opening_costs, candidates.site[step.site], {}) + Cost{0, leaving.yearly};
}

Cost Choices::cost(const Selection& plan) const {
    return std::accumulate(plan.begin(), plan.end(), Cost(),
                           [&](const Cost& total, const Choice& step) { return total + cost(step); });
}

CostedProposal Choices::proposal(const Selection& plan) const {
    CostedProposal result;
    Proposal& whole = result.proposal;
    for (const Action action : {Action::move, Action::close, Action::open}) {
        const Selection steps = pick(plan, where(plan.size(), [&](Index k) { return plan[k].action() == action; }));
        if (steps.empty()) continue;
        append(result.costs, each(steps, [&](const Choice& step) { return cost(step); }));
        const Indices outlets = each(steps, &Choice::outlet);
        const auto sites = [&] { return request.candidates.rows(pick(candidates.site, each(steps, &Choice::site))); };
        if (action == Action::move)
            whole.moves = {pick(request.outlets, outlets), request.homes.rows(outlets), sites()};
        if (action == Action::close) whole.close = pick(request.outlets, outlets);
        if (action == Action::open) whole.open = sites();
    }
    return result;
}

std::optional<Rule> Choices::clash(const Choice& a, const Choice& b) const {
    if ((a.leaves() && a.outlet == b.outlet) || (a.arrives() && a.site == b.site)) return Rule::one_step_each;
    if (!a.arrives() || !b.arrives()) return {};
    const double metres = distance(site_place(a.site), site_place(b.site));
    if (metres >= min_spacing) return {};
    const bool excused = !request.openings.min_spacing && std::binary_search(forced.begin(), forced.end(), a) &&
                         std::binary_search(forced.begin(), forced.end(), b);
    return excused ? std::nullopt : std::optional(Rule::spacing);
}

bool Choices::keeps_zones(const Indices& leaving, const Indices& arriving) const {
    return std::all_of(zones_.begin(), zones_.end(), [&](const Zone& zone) {
        return std::any_of(zone.outlets.begin(), zone.outlets.end(), [&](Index k) { return !holds(leaving, k); }) ||
               std::any_of(arriving.begin(), arriving.end(), [&](Index site) { return holds(zone.sites, site); });
    });
}

std::optional<Rule> Choices::broken(const Selection& plan, Index first_new) const {
    if (count_of(plan, Action::open) > request.openings.count) return Rule::max_open;
    if (count_of(plan, Action::close) > request.max_close) return Rule::max_close;
    if (count_of(plan, Action::move) > request.max_move) return Rule::max_move;
    if (cost(plan).once > spendable()) return Rule::budget;
    for (Index k = first_new; k < plan.size(); ++k) {
        for (Index j = 0; j < k; ++j) {
            if (const std::optional<Rule> rule = clash(plan[k], plan[j])) return rule;
        }
    }
    if (has_blockers() || !zones_.empty()) {
        const Indices leaving = ascending_set(each(plan, &Choice::outlet));
        const Indices arriving = ascending_set(each(plan, &Choice::site));
        for (const Index site : arriving) {
            for (const Index outlet : blockers(site)) {
                if (!holds(leaving, outlet)) return Rule::clearance;
            }
        }
        if (!keeps_zones(leaving, arriving)) return Rule::zones;
    }
    for (const Choice& step : forced) {
        if (std::find(plan.begin(), plan.end(), step) == plan.end()) return Rule::must_open;
    }
    return {};
}

}  // namespace gpm
