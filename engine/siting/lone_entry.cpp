#include "siting/lone_entry.h"

#include "base/parallel.h"

namespace gpm {

std::vector<std::vector<EntryEffect>> lone_entry_effects(const Network& network, const std::vector<TransferRule>& rules,
                                                         const Competitors& entrants, const Progress& progress) {
    std::vector effects(rules.size(), std::vector<EntryEffect>(entrants.size()));
    if (!rules[0].transfers()) return effects;
    const Decay& decay = rules[0].transfer_decay;
    const std::vector<Indices> groups = compact_runs(places_of(entrants), entrants_at_once);
    std::vector<Indices> near(groups.size());
    parallel_for(near.size(), progress, [&](Index g) { near[g] = network.reached(pick(entrants, groups[g]), decay); });
    std::vector<bool> is_reached(network.size());
    for (const Indices& outlets : near) {
        for (const Index i : outlets) is_reached[i] = true;
    }
    const Indices reached = where(network.size(), [&](Index i) { return is_reached[i]; });
    const std::vector<Incumbent> incumbents = network.incumbents(reached, decay, progress);

    parallel_for(near.size(), progress, [&](Index g) {
        const Indices& members = groups[g];
        const auto around = each(near[g], [&](Index i) { return incumbents[position_in(reached, i)]; });
        for (Index r = 0; r < rules.size(); ++r)
            put(entry_effects(decay, rules[r].transfer_strength, pick(entrants, members), around), members, effects[r]);
        if (!rules[0].new_demand_share) return;
        for (const Index e : members) {
            const Neighbour nearest = network.nearest_to(entrants[e]);
            if (effects[0][e].loss > 0 && nearest.metres <= network.index.reach(decay)) continue;
            for (auto& of_rule : effects) of_rule[e] = all_from(network, nearest.index);
        }
    });
    return effects;
}

}  // namespace gpm
