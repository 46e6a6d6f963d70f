#include "search/lazy_greedy.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "siting/lone_entry.h"

namespace gpm {
namespace {

/// Outlets beyond this exponent of the decay do not count in choosing a place: f is under 5e-5 at 10, and under 1e-3
/// at 7. Filling a whole market by gain has many near-equal choices and no published rule to match, so it takes the
/// shorter.
double planning_exponent(const LazyGreedy::Settings& settings) {
    return settings.objective == Objective::gain && !settings.cap_transfers ? 7 : 10;
}

/// Blocks scored between two looks at the bounds. It is fixed, so that the plan does not depend on the threads.
constexpr Index blocks_per_round = 24;

}  // namespace

LazyGreedy::LazyGreedy(const Network& network, const TransferRule& rule, const Candidates& candidates,
                       const Settings& settings, const Progress& progress)
    : network_(network),
      rule_(rule),
      candidates_(candidates),
      settings_(settings),
      progress_(progress.silent()),
      reach_(std::max(rule.transfers() ? fade_distance(rule.transfer_decay, planning_exponent(settings)) : 0,
                      rule.strength == 0 ? 0 : fade_distance(rule.decay, planning_exponent(settings)))) {
    if (!candidates.entrants.empty()) reach_ *= speed_ratio(candidates.entrants[0]);
    const Points places = places_of(candidates.entrants);
    // A short list has a block per candidate, so that `best` can return any of them.
    for (const Indices& members :
         compact_groups(places, places.size() <= tuning::thresholds.short_list ? 1 : entrants_at_once)) {
        Block& block = blocks_.emplace_back(
            Block{members, pick(candidates.entrants, members), pick(candidates.potentials, members)});
        block.box = Box::around(places_of(block.entrants));
        block.log_attractiveness = range_of(each(block.entrants, &Competitor::log_attractiveness));
    }
    district_size_ = 1 + static_cast<Index>(std::sqrt(real(blocks_.size())) / 2);
    for (Index b = 0; b < blocks_.size(); ++b) {
        if (b % district_size_ == 0) districts_.push_back({.begin = b});
        districts_.back().end = b + 1;
        districts_.back().box.include(blocks_[b].box.low);
        districts_.back().box.include(blocks_[b].box.high);
    }
    grid_side_ = std::max({reach_, settings.min_spacing, Box::around(places).diagonal() / 1000, 1.0});
    for (const Incumbent& incumbent :
         network.incumbents(first_indices(network.size()), rule.transfer_decay, progress)) {
        grid_[key_of(incumbent.outlet.place)].push_back(members_.size());
        members_.push_back({incumbent, {}});
    }
}

LazyGreedy::Key LazyGreedy::key_of(const Point& place) const {
    const auto along = [&](double value) { return static_cast<std::int64_t>(std::floor(value / grid_side_)); };
    return {along(place.x), along(place.y), along(place.z)};
}

Indices LazyGreedy::members_near(const Box& box, double radius) const {
    const Key low = key_of({box.low.x - radius, box.low.y - radius, box.low.z - radius});
    const Key high = key_of({box.high.x + radius, box.high.y + radius, box.high.z + radius});
    Indices near;
    for (std::int64_t x = low[0]; x <= high[0]; ++x) {
        const auto end = grid_.upper_bound({x, high[1], high[2]});
        for (auto cell = grid_.lower_bound({x, low[1], low[2]}); cell != end; ++cell) {
            for (const Index i : cell->second) {
                if (box.gap(members_[i].outlet.place) <= radius) near.push_back(i);
            }
        }
    }
    return near;
}

std::vector<LazyGreedy::Entry> LazyGreedy::entries(const Block& block) const {
    const Indices near = members_near(block.box, std::max(reach_, settings_.min_spacing));
    const Competitors& entrants = block.entrants;
    const bool bars = !settings_.reuse || settings_.min_spacing > 0;
    std::vector<bool> barred(entrants.size());
    for (Index n = 0; bars && n < near.size(); ++n) {
        const Member& member = members_[near[n]];
        if (!member.candidate || block.box.gap(member.outlet.place) > settings_.min_spacing) continue;
        for (Index k = 0; k < entrants.size(); ++k) {
            barred[k] = barred[k] || distance(entrants[k].place, member.outlet.place) < settings_.min_spacing ||
                        (!settings_.reuse && block.members[k] == *member.candidate);
        }
    }
    auto incumbents = each(near, [&](Index i) -> const Incumbent& { return members_[i]; });
    const auto effects = entry_effects(rule_.transfer_decay, rule_.transfer_strength, entrants, incumbents);
    // Where the transfers are not the model's own, the entrants' factors still are.
    const bool own_transfers = rule_.strength == rule_.transfer_strength;
    if (rule_.strength == 0) incumbents.clear();
    const auto modelled =
        own_transfers ? std::vector<EntryEffect>() : entry_effects(rule_.decay, rule_.strength, entrants, incumbents);

    std::vector<Entry> found;
    found.reserve(entrants.size());
    for (Index k = 0; k < entrants.size(); ++k) {
        const double factor = (own_transfers ? effects : modelled)[k].factor;
        const double sales = block.potentials[k] * factor;
        const bool is_remote = effects[k].loss == 0 && rule_.new_demand_share && network_.size() > 0;
        const EntryEffect effect = is_remote ? all_from(network_, network_.nearest_to(entrants[k]).index) : effects[k];
        const double scale = settings_.cap_transfers ? rule_.scale(sales, effect.loss) : 1;
        // Where capping makes gains equal, the site that sells most is taken.
        const double gain = sales * (1 + 1e-9) - scale * effect.own_loss;
        found.push_back({block.members[k], factor, sales, scale * effect.own_loss, gain, scale, barred[k]});
    }
    return found;
}

void LazyGreedy::score(Block& block) const {
    block.best = {};
    block.slack = block.sales = 0;
    block.transfer_scale = 1;
    block.stale = false;
    block.scores.clear();
    for (const Entry& entry : entries(block)) {
        block.sales = std::max(block.sales, std::abs(entry.sales));
        block.transfer_scale = std::max(block.transfer_scale, entry.transfer_scale);
        double value =
            entry.is_barred ? -infinity : (settings_.objective == Objective::sales ? entry.sales : entry.gain);
        if (!charges_.empty()) value = block.scores.emplace_back(value) - charges_[entry.candidate];
        if (value > block.best.score) block.best = {entry.candidate, value, entry.gain};
    }
}

void LazyGreedy::charge(Values costs) {
    charges_ = std::move(costs);
    for (District& district : districts_) district.changed = true;
    for (Block& block : blocks_) {
        block.best = {};
        block.stale = block.stale || block.scores.empty();
        block.scores.resize(block.members.size(), infinity);
        for (Index k = 0; k < block.members.size(); ++k) {
            if (charges_[block.members[k]] == infinity) continue;
            const double gain = block.scores[k];
            const double value = gain - charges_[block.members[k]];
            if (value > block.best.score) block.best = {block.members[k], value, gain};
        }
    }
}

std::vector<LazyGreedy::Entry> LazyGreedy::entries_without(Index outlet, double radius) {
    const Member gone = members_[outlet];
    const Box spot{gone.outlet.place, gone.outlet.place};
    const Indices near = blocks_near(spot, radius);
    if (near.empty()) return {};
    const Indices neighbours = members_near(spot, reach_);
    const std::vector<Member> before = pick(members_, neighbours);
    Indices& cell = grid_[key_of(gone.outlet.place)];
    const Indices whole = cell;
    std::erase(cell, outlet);
    move_members(gone, false, [](const Member&, double) {});
    std::vector<std::vector<Entry>> by_block(near.size());
    parallel_for(near.size(), progress_, [&](Index b) { by_block[b] = entries(blocks_[near[b]]); });
    put(before, neighbours, members_);
    cell = whole;
    std::vector<Entry> found;
    for (const std::vector<Entry>& some : by_block) append(found, some);
    std::erase_if(found, [&](const Entry& entry) {
        return distance(candidates_.entrants[entry.candidate].place, gone.outlet.place) > radius;
    });
    return found;
}

Indices LazyGreedy::contenders(Index count) {
    Values fresh;
    for (District& district : districts_) {
        if (std::exchange(district.changed, false)) {
            district.fresh = district.bound = -infinity;
            for (Index b = district.begin; b < district.end; ++b) {
                const Block& block = blocks_[b];
                district.bound = std::max(district.bound, block.best.score + block.slack);
                if (!block.stale) district.fresh = std::max(district.fresh, block.best.score);
            }
        }
        fresh.push_back(district.fresh);
    }
    fresh.resize(std::max(count, fresh.size()), -infinity);
    const auto last = fresh.begin() + static_cast<std::ptrdiff_t>(count - 1);
    std::nth_element(fresh.begin(), last, fresh.end(), std::greater());
    Indices blocks;
    for (const District& district : districts_) {
        for (Index b = district.begin; district.bound >= *last && b < district.end; ++b) {
            const Block& block = blocks_[b];
            if (block.best.score > -infinity && block.best.score + block.slack >= *last) blocks.push_back(b);
        }
    }
    return blocks;
}

Indices LazyGreedy::blocks_near(const Box& spot, double radius) const {
    Indices near;
    for (const District& district : districts_) {
        if (district.box.gap(spot) > radius) continue;
        for (Index b = district.begin; b < district.end; ++b) {
            if (blocks_[b].box.gap(spot) <= radius) near.push_back(b);
        }
    }
    return near;
}

std::vector<LazyGreedy::Choice> LazyGreedy::best(Index count) {
    const auto higher = [](const Choice& a, const Choice& b) {
        return a.score > b.score || (a.score == b.score && a.candidate < b.candidate);
    };
    const auto keep_top = [&](std::vector<Choice>& choices, Index most) {
        const Index kept = std::min(most, choices.size());
        std::partial_sort(choices.begin(), choices.begin() + static_cast<std::ptrdiff_t>(kept), choices.end(), higher);
        choices.resize(kept);
    };
    std::vector<Choice> fresh;
    std::vector<Choice> doubtful;  // Blocks, with their bounds.
    for (const Index b : contenders(count)) {
        const Block& block = blocks_[b];
        if (block.stale) doubtful.push_back({b, block.best.score + block.slack});
        if (!block.stale) fresh.push_back(block.best);
    }
    for (Index round = blocks_per_round;; round *= 2) {
        keep_top(fresh, count);
        if (fresh.size() == count)
            std::erase_if(doubtful, [&](const Choice& bound) { return bound.score < fresh.back().score; });
        if (doubtful.empty()) return fresh;
        const Index taken = std::min(round, doubtful.size());
        const auto end = doubtful.begin() + static_cast<std::ptrdiff_t>(taken);
        std::nth_element(doubtful.begin(), end, doubtful.end(), higher);
        parallel_runs(taken, 4, [&](Index begin, Index stop) {
            progress_.check();
            for (Index k = begin; k < stop; ++k) score(blocks_[doubtful[k].candidate]);
        });
        for (auto scored = doubtful.begin(); scored != end; ++scored) {
            districts_[scored->candidate / district_size_].changed = true;
            if (blocks_[scored->candidate].best.score > -infinity) fresh.push_back(blocks_[scored->candidate].best);
        }
        doubtful.erase(doubtful.begin(), end);
    }
}

double LazyGreedy::exposure(const Member& member) const {
    return std::abs(rule_.transfer_strength) * member.copies * member.volume / member.crowd;
}

void LazyGreedy::move_members(const Member& mover, bool opening,
                              const std::function<void(const Member&, double)>& changed) {
    for (const Index i : members_near({mover.outlet.place, mover.outlet.place}, reach_)) {
        Member& member = members_[i];
        const double before = exposure(member);
        const double added = weight(rule_.transfer_decay, member.outlet, mover.outlet);
        const double crowd = std::max(1.0, member.crowd + (opening ? added : -added));
        member.volume *= competition_factor(crowd / member.crowd, rule_.transfer_strength);
        member.crowd = crowd;
        changed(member, std::abs(exposure(member) - before));
    }
}

void LazyGreedy::spread_change(const Member& mover, bool opening) {
    const Box spot{mover.outlet.place, mover.outlet.place};
    // An opening rival only lowers others' sales and adds an incumbent, so that of itself it raises no score.
    const bool may_raise = !opening || rule_.strength > 0;
    Competitors changed{mover.outlet};
    Values changes{may_raise ? exposure(mover) : 0};
    move_members(mover, opening, [&](const Member& member, double change) {
        changed.push_back(member.outlet);
        changes.push_back(change);
    });

    const Indices near = blocks_near(spot, std::max(reach_, settings_.min_spacing));
    const auto ball_of = [&](Index b) {
        return Ball{{blocks_[b].box.centre(), blocks_[b].log_attractiveness.high}, blocks_[b].box.diagonal() / 2};
    };
    const Values losses = settings_.objective == Objective::gain
                              ? weighted_sum_bounds(rule_.transfer_decay, each(near, ball_of), changed, changes)
                              : Values(near.size());
    for (Index k = 0; k < near.size(); ++k) {
        districts_[near[k] / district_size_].changed = true;
        Block& block = blocks_[near[k]];
        block.stale = true;
        block.slack += block.transfer_scale * losses[k];
        if (may_raise || block.best.score < 0) {
            const Competitor most_exposed{block.box.nearest_to(mover.outlet.place), block.log_attractiveness.low,
                                          mover.outlet.owner};
            const double rise =
                block.sales * std::abs(rule_.strength) * weight(rule_.decay, most_exposed, mover.outlet);
            block.slack += 2 * rise;
            if (may_raise) block.sales += rise;
        }
        if (!opening && block.box.gap(spot) <= settings_.min_spacing) {
            block.best.score = infinity;
            block.scores.clear();
        }
    }
}

double LazyGreedy::crowd_at(const Competitor& outlet) const {
    double crowd = 1;
    for (const Index i : members_near({outlet.place, outlet.place}, reach_))
        crowd += members_[i].copies * weight(rule_.transfer_decay, outlet, members_[i].outlet);
    return crowd;
}

void LazyGreedy::close(Index outlet) {
    std::erase(grid_[key_of(members_[outlet].outlet.place)], outlet);
    spread_change(members_[outlet], false);
}

void LazyGreedy::reopen(Index outlet) {
    Member& member = members_[outlet];
    const double crowd = crowd_at(member.outlet);
    member.volume *= competition_factor(crowd / std::exchange(member.crowd, crowd), rule_.transfer_strength);
    spread_change(member, true);
    grid_[key_of(member.outlet.place)].push_back(outlet);
}

void LazyGreedy::place(Index candidate) {
    Member member{{candidates_.entrants[candidate]}, candidate};
    std::optional<Index> same_site;
    for (const Index i : grid_[key_of(member.outlet.place)]) {
        if (members_[i].candidate == candidate) same_site = i;
    }
    member.crowd = crowd_at(member.outlet);
    member.volume = std::max(0.0, candidates_.potentials[candidate]) * competition_factor(member.crowd, rule_.strength);
    spread_change(member, true);
    if (same_site) {
        ++members_[*same_site].copies;
        return;
    }
    grid_[key_of(member.outlet.place)].push_back(members_.size());
    members_.push_back(member);
}

void LazyGreedy::remove(Index candidate) {
    Indices& cell = grid_[key_of(candidates_.entrants[candidate].place)];
    const auto entry =
        std::find_if(cell.begin(), cell.end(), [&](Index i) { return members_[i].candidate == candidate; });
    const Member member = members_[*entry];
    cell.erase(entry);
    spread_change(member, false);
}

}  // namespace gpm
