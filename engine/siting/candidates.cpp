#include "siting/candidates.h"

#include "model/terms.h"

namespace gpm {

Candidates::Candidates(const Fit& fit, const Sites& sites, const Indices& allowed, const Progress& progress) {
    const Surface surface(fit, Surface::Detail::values, progress);
    constexpr Index step = 65'536;
    const Indices order = pick(allowed, curve_order(pick(sites.places, allowed)));
    Values potentials(sites.size(), unknown);
    for (Index begin = 0; begin < order.size(); begin += step) {
        const Indices some(order.data() + begin, order.data() + std::min(begin + step, order.size()));
        const Values values = surface.at(sites.rows(some)).potential;
        for (Index k = 0; k < some.size(); ++k) potentials[some[k]] = values[k];
        progress.report(real(begin + some.size()) / real(order.size()));
    }
    site = among(allowed, [&](Index i) { return known(potentials[i]); });
    movers = {pick(sites.places, site), pick(log_attractiveness(fit.outlets, sites.attributes, sites.size()), site),
              pick(potentials, site)};
}

Movers Candidates::chosen(const Indices& which) const {
    return {pick(movers.places, which), pick(movers.log_attractiveness, which), pick(movers.sales, which)};
}

}  // namespace gpm
