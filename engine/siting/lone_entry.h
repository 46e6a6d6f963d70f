// Cannibalisation by one entrant at a time, for the many sites of a map or a search. It gives what cannibalisation.h
// does, except that with a share of new demand it does not hold each outlet's loss within that outlet's volume.
#pragma once

#include "siting/network.h"

namespace gpm {

/// The raw effect of an entrant that reaches nobody, where a share of new demand is given.
inline EntryEffect all_from(const Network& network, Index outlet) {
    return {.loss = 1, .own_loss = network.own[outlet] ? 1.0 : 0.0};
}

/// The losses, before the rule scales them: a list for each of some rules that are alike, with one for each entrant.
std::vector<std::vector<EntryEffect>> lone_entry_effects(const Network& network, const std::vector<TransferRule>& rules,
                                                         const Competitors& entrants, const Progress& progress);

}  // namespace gpm
