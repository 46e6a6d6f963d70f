#include "siting/planner.h"

#include "core/parallel.h"

namespace gpm {
namespace {

using kernels::strip;

/// Outlets beyond this many fades do not count in choosing a place: f is under 5e-5 at 10, and under 1e-3 at 7.
/// Filling a whole market by gain has many near-equal choices and no published rule to match, so it takes the shorter.
double planning_fades(const Planner::Rules& rules) {
    return rules.objective == Objective::gain && !rules.cap_transfers ? 7 : 10;
}

/// Blocks scored between two looks at the bounds. It is fixed, so that the plan does not depend on the threads.
constexpr Index blocks_per_round = 24;

}  // namespace

Planner::Planner(const Network& network, const Competition& competition, const Movers& candidates, const Rules& rules,
                 const Progress& progress)
    : network_(network),
      competition_(competition),
      candidates_(candidates),
      rules_(rules),
      progress_(progress.silent()),
      reach_(competition.transfer_strength == 0 && competition.strength == 0
                 ? 0
                 : std::max(fade_distance(competition.transfer_decay, planning_fades(rules)),
                            competition.strength == 0 ? 0 : fade_distance(competition.decay, planning_fades(rules)))) {
    // A short list has a block per candidate, so that `best` can return any of them.
    for (Indices& members : compact_groups(candidates.places, candidates.places.size() <= 500 ? 1 : strip)) {
        Block block{.members = std::move(members)};
        block.pull = 0;
        for (const Index c : block.members) {
            block.box.include(candidates.places[c]);
            block.pull =
                std::max(block.pull, std::exp(competition.transfer_decay.power * candidates.log_attractiveness[c]));
        }
        blocks_.push_back(std::move(block));
    }
    district_size_ = 1 + static_cast<Index>(std::sqrt(real(blocks_.size())) / 2);
    for (Index b = 0; b < blocks_.size(); ++b) {
        if (b % district_size_ == 0) districts_.push_back({.begin = b});
        districts_.back().end = b + 1;
        districts_.back().box.include(blocks_[b].box.low);
        districts_.back().box.include(blocks_[b].box.high);
    }
    grid_side_ = std::max({reach_, rules.min_spacing, Box::around(candidates.places).diagonal() / 1000, 1.0});
    const auto losers = network.losers(first_indices(network.places.size()), competition.transfer_decay, progress);
    for (Index i = 0; i < losers.size(); ++i) {
        members_.push_back({network.places[i],
                            losers[i].pull,
                            1 / (losers[i].exposure * losers[i].pull),
                            losers[i].volume,
                            losers[i].own,
                            {}});
        grid_[key_of(network.places[i])].push_back(i);
    }
}

Planner::Key Planner::key_of(const Point& place) const {
    const auto along = [&](double value) { return static_cast<std::int64_t>(std::floor(value / grid_side_)); };
    return {along(place.x), along(place.y), along(place.z)};
}

Indices Planner::members_near(const Box& box, double radius) const {
    const Key low = key_of({box.low.x - radius, box.low.y - radius, box.low.z - radius});
    const Key high = key_of({box.high.x + radius, box.high.y + radius, box.high.z + radius});
    Indices near;
    for (std::int64_t x = low[0]; x <= high[0]; ++x) {
        const auto end = grid_.upper_bound({x, high[1], high[2]});
        for (auto cell = grid_.lower_bound({x, low[1], low[2]}); cell != end; ++cell) {
            for (const Index i : cell->second) {
                if (box.gap(members_[i].place) <= radius) near.push_back(i);
            }
        }
    }
    return near;
}

void Planner::score(Block& block) const {
    const Indices near = members_near(block.box, std::max(reach_, rules_.min_spacing));
    const Points places = pick(candidates_.places, block.members);
    Points sources;
    std::vector<kernels::Loser> losers;
    sources.reserve(near.size());
    losers.reserve(near.size());
    const bool bars = !rules_.reuse || rules_.min_spacing > 0;
    std::array<bool, strip> barred{};
    for (const Index i : near) {
        const Member& member = members_[i];
        sources.push_back(member.place);
        losers.push_back(
            {member.copies * member.volume, 1 / (member.pull * member.crowd), member.copies * member.pull, member.own});
        if (!bars || !member.candidate || block.box.gap(member.place) > rules_.min_spacing) continue;
        for (Index k = 0; k < places.size(); ++k) {
            barred[k] = barred[k] || distance(places[k], member.place) < rules_.min_spacing ||
                        (!rules_.reuse && block.members[k] == *member.candidate);
        }
    }
    const Decay& decay = competition_.transfer_decay;
    std::array<double, strip> pulls{};
    for (Index k = 0; k < places.size(); ++k) {
        pulls[k] = decay.power == 0 ? 1 : std::exp(decay.power * candidates_.log_attractiveness[block.members[k]]);
    }
    arma::vec metres(sources.size() * strip, arma::fill::none);
    std::array<double, 3 * strip> sums{};
    kernels::distances<double>(places, sources, metres.memptr());
    kernels::losses(decay, competition_.transfer_strength, metres.memptr(), losers, pulls.data(), sums.data());
    if (competition_.strength != 0 && competition_.decay != decay) {
        kernels::decay_sums<double>(competition_.decay, metres.memptr(), Values(sources.size(), 1.0).data(),
                                    sources.size(), sums.data());
    }
    std::array<double, strip> factors{};
    for (Index k = 0; k < places.size(); ++k) factors[k] = sums[k] / pulls[k];
    kernels::logarithms_1p(factors.data(), strip);
    for (double& factor : factors) factor *= competition_.strength;
    kernels::exponentials(factors.data(), strip);

    block.best = {};
    block.slack = block.sales = 0;
    block.leverage = 1;
    block.stale = false;
    for (Index k = 0; k < places.size(); ++k) {
        const double sales = candidates_.sales[block.members[k]] * factors[k];
        double all = sums[strip + k];
        double own = sums[2 * strip + k];
        if (all == 0 && competition_.new_demand_share && !network_.places.empty()) {
            all = 1;
            own = network_.own[network_.nearest.closest(places[k], 1)[0].index] ? 1 : 0;
        }
        const double scale = rules_.cap_transfers ? competition_.transfer_scale(sales, all) : 1;
        // Where capping makes gains equal, the site that sells most is taken.
        const double value = rules_.objective == Objective::sales ? sales : sales * (1 + 1e-9) - scale * own;
        block.sales = std::max(block.sales, std::abs(sales));
        block.leverage = std::max(block.leverage, scale);
        if (!barred[k] && value > block.best.score) block.best = {block.members[k], value};
    }
}

Indices Planner::contenders(Index count) {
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

Indices Planner::blocks_near(const Box& spot, double radius) const {
    Indices near;
    for (const District& district : districts_) {
        if (district.box.gap(spot) > radius) continue;
        for (Index b = district.begin; b < district.end; ++b) {
            if (blocks_[b].box.gap(spot) <= radius) near.push_back(b);
        }
    }
    return near;
}

std::vector<Planner::Choice> Planner::best(Index count) {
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

/// A member's loss to a new outlet is at most this, times that outlet's pull, times f.
double Planner::exposure_weight(const Member& member) const {
    return std::abs(competition_.transfer_strength) * member.copies * member.volume / (member.pull * member.crowd);
}

void Planner::spread_change(const Member& mover, bool opening) {
    const Decay& decay = competition_.transfer_decay;
    const Box spot{mover.place, mover.place};
    // An opening rival only lowers others' sales and adds a loser, so that of itself it raises no score.
    const bool may_raise = !opening || competition_.strength > 0;
    Points sources{mover.place};
    Values weights{may_raise ? exposure_weight(mover) : 0};
    for (const Index i : members_near(spot, reach_)) {
        Member& member = members_[i];
        const double before = exposure_weight(member);
        const double added = decay.at(distance(member.place, mover.place)) * mover.pull / member.pull;
        const double crowd = std::max(1.0, member.crowd + (opening ? added : -added));
        member.volume *= std::pow(crowd / member.crowd, competition_.transfer_strength);
        member.crowd = crowd;
        sources.push_back(member.place);
        weights.push_back(std::abs(exposure_weight(member) - before));
    }

    const Indices near = blocks_near(spot, std::max(reach_, rules_.min_spacing));
    for (const Index b : near) districts_[b / district_size_].changed = true;
    parallel_runs(near.size(), 2 * strip, [&](Index begin, Index end) {
        Values metres(sources.size() * strip);
        std::array<double, strip> changes{};
        for (Index first = begin; first < end; first += strip) {
            const Index count = std::min(strip, end - first);
            if (rules_.objective == Objective::gain) {
                // Distances from the blocks' centres, less their radii, are never longer than from any candidate.
                Points centres;
                std::array<double, strip> radii{};
                for (Index k = 0; k < count; ++k) {
                    centres.push_back(blocks_[near[first + k]].box.centre());
                    radii[k] = blocks_[near[first + k]].box.diagonal() / 2;
                }
                kernels::distances<double>(centres, sources, metres.data());
                for (Index j = 0; j < metres.size(); ++j) metres[j] = std::max(0.0, metres[j] - radii[j % strip]);
                kernels::decay_sums<double>(decay, metres.data(), weights.data(), sources.size(), changes.data());
            }
            for (Index k = 0; k < count; ++k) {
                Block& block = blocks_[near[first + k]];
                const double gap = block.box.gap(spot);
                block.stale = true;
                block.slack += block.leverage * block.pull * changes[k];
                if (may_raise || block.best.score < 0) {
                    block.slack += 2 * block.sales * std::abs(competition_.strength) * competition_.decay.at(gap) *
                                   mover.pull / block.pull;
                }
                if (!opening && gap <= rules_.min_spacing) block.best.score = infinity;
            }
        }
    });
}

void Planner::place(Index candidate) {
    const Decay& decay = competition_.transfer_decay;
    Member member{.place = candidates_.places[candidate],
                  .pull = std::exp(decay.power * candidates_.log_attractiveness[candidate]),
                  .candidate = candidate};
    std::optional<Index> twin;
    for (const Index i : members_near({member.place, member.place}, reach_)) {
        const Member& other = members_[i];
        member.crowd += other.copies * decay.at(distance(other.place, member.place)) * other.pull / member.pull;
        if (other.candidate == candidate) twin = i;
    }
    member.volume = std::max(0.0, candidates_.sales[candidate]) * std::pow(member.crowd, competition_.strength);
    spread_change(member, true);
    if (twin) {
        ++members_[*twin].copies;
        return;
    }
    grid_[key_of(member.place)].push_back(members_.size());
    members_.push_back(member);
}

void Planner::remove(Index candidate) {
    Indices& cell = grid_[key_of(candidates_.places[candidate])];
    const auto entry =
        std::find_if(cell.begin(), cell.end(), [&](Index i) { return members_[i].candidate == candidate; });
    const Member member = members_[*entry];
    cell.erase(entry);
    spread_change(member, false);
}

}  // namespace gpm
