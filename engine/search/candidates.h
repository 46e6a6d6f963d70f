#pragma once

#include "model/design.h"
#include "prediction/predictor.h"

namespace gpm {

/// Sites that have a potential.
struct Candidates {
    Indices site;
    Competitors entrants;
    Values potentials;

    static Candidates among(const Predictor& predictor, const Sites& sites, const Indices& allowed,
                            const Progress& progress) {
        const Values all = predictor.list(&Estimates::potential, sites, allowed, progress);
        const Indices valid = gpm::among(allowed, [&](Index i) { return known(all[i]); });
        return {valid, pick(competitors(predictor.fit(), sites), valid), pick(all, valid)};
    }

    Index size() const { return site.size(); }
    Candidates chosen(const Indices& which) const {
        return {pick(site, which), pick(entrants, which), pick(potentials, which)};
    }
};

}  // namespace gpm
