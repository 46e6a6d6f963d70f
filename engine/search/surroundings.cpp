#include "search/surroundings.h"

namespace gpm {

SurroundingsFinder::SurroundingsFinder(const Choices& choices, const std::vector<TransferRule>& rules)
    : choices_(choices), network_(choices.market.network), typical_sales_(typical_sales(network_.volumes)) {
    const auto include = [&](const Decay& decay) {
        reach_ = std::max(reach_, network_.index.reach(decay, CompetitionIndex::Precision::coarse));
    };
    const auto include_rule = [&](const TransferRule& rule) {
        if (rule.strength != 0) include(rule.decay);
        if (rule.transfers()) include(rule.transfer_decay);
    };
    include_rule(choices.market.rule);
    if (!choices.request.outlets.empty()) {
        std::ranges::for_each(rules, include_rule);
        // A new outlet's potential depends on the one that it replaces.
        for (const Term& term : choices.market.fit.terms) {
            if (term.kind == Term::Kind::clustering && choices.candidates.size() > 0) include(term.decay);
        }
        if (choices.market.rule.diversion) recipients_.emplace(network_.outlets, network_.volumes);
    }
}

Surroundings SurroundingsFinder::of(const Selection& centre, const Selection& rest) const {
    const Indices& rows = choices_.request.outlets;
    Indices gone;
    for (const Choice& step : rest + centre) {
        if (step.leaves()) gone.push_back(rows[step.outlet]);
    }
    Indices outlets;
    std::vector<std::pair<Point, double>> circles;
    const auto surround = [&](const Competitor& end, bool leaves) {
        // A given share of new demand comes from the nearest outlets, however far they are.
        const auto nearest =
            network_.nearest_staying(end.place, [&](Index i) { return std::ranges::count(gone, i) > 0; });
        double radius = reach_ + (nearest ? nearest->metres + 1 : infinity);
        append(outlets, each(network_.nearest.within(end.place, radius), &Neighbour::index));
        for (const Recipient& other : recipients_ ? recipients_->of(end) : Recipients()) {
            outlets.push_back(other.outlet);
            if (leaves) radius = std::max(radius, distance(end.place, network_.outlets[other.outlet].place));
        }
        circles.emplace_back(end.place, radius);
    };
    for (const Choice& step : centre) {
        if (step.leaves()) surround(network_.outlets[rows[step.outlet]], true);
        if (step.arrives()) surround(choices_.candidates.entrants[step.site], false);
    }
    outlets = ascending_set(std::move(outlets));

    // Without years, any opening makes young outlets that close count as grown: see like_for_like.
    bool lacks_opening = !choices_.horizon.has_money() && !choices_.market.fit.outlets.ages.empty();
    Selection near;
    for (const Choice& step : rest) {
        const auto holds_site = [&](const auto& circle) {
            return squared_distance(circle.first, choices_.site_place(step.site)) <= square(circle.second);
        };
        if ((step.leaves() && std::ranges::binary_search(outlets, rows[step.outlet])) ||
            (step.arrives() && std::ranges::any_of(circles, holds_site)) ||
            (step.action() == Action::open && std::exchange(lacks_opening, false)))
            near.push_back(step);
    }
    for (const Choice& step : near) {
        if (step.leaves()) outlets.push_back(rows[step.outlet]);
    }
    return {centre, near, {ascending_set(std::move(outlets)), typical_sales_}};
}

}  // namespace gpm
