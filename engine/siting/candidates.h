#pragma once

#include "siting/network.h"

namespace gpm {

/// The sites that have a potential, which stands as their sales.
struct Candidates {
    Indices site;
    Movers movers;

    Candidates(const Fit& fit, const Sites& sites, const Indices& allowed, const Progress& progress);
    Movers chosen(const Indices& which) const;
};

}  // namespace gpm
