#include "workflow/street_excerpt.h"

#include "base/statistics.h"
#include "base/tuning.h"
#include "model/design.h"
#include "spatial/geometry.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

constexpr Index most_decays = 100;

/// Whether squares of this radius around so many sites would save much of the outlets' area.
bool is_worth_it(const Fit& fit, double radius, Index sites) {
    return real(sites) * square(2 * radius) <
           tuning::thresholds.excerpt_share * square(diagonal(fit.outlets.places)) / 2;
}

}  // namespace

OutletIndex index_to_keep(const Fit& fit, const Progress& progress) {
    if (!fit.outlets.streets) return {};
    OutletIndex kept{.decays = {fit.estimate.decay}};
    for (const Term& term : fit.terms) {
        if (term.kind == Term::Kind::clustering) intern(kept.decays, term.decay);
    }
    for (const Parameters& draw : fit.draws) {
        if (draw.strength != 0 && intern(kept.decays, draw.decay) >= most_decays) return {};
    }
    const Competitors outlets = competitors(fit.outlets);
    const CompetitionIndex competition(outlets);
    kept.reach = range_of(each(kept.decays, [&](const Decay& decay) { return competition.reach(decay); })).high;
    if (!is_worth_it(fit, kept.reach, 1) || kept.decays.size() > tuning::per_batch(outlets.size())) return {};
    // Six decimals are finer than the ways, and take half the room.
    const arma::mat index = arma::round(1e6 * competition.at({outlets, true}, kept.decays, progress)) / 1e6;
    kept.values = each(first_indices(index.n_cols), [&](Index k) { return to_values(index.col(k)); });
    return kept;
}

double excerpt_radius(const Fit& fit, Index sites) {
    const OutletIndex& kept = fit.outlet_index;
    if (kept.decays.empty() || !fit.merged.empty() || !is_worth_it(fit, kept.reach, sites)) return infinity;
    return kept.reach;
}

std::shared_ptr<const Streets> street_excerpt(const Fit& fit, const Points& sites, const StreetLines& lines,
                                              double speed, const Progress& progress) {
    const OutletIndex& kept = fit.outlet_index;
    if (!std::isfinite(excerpt_radius(fit, sites.size()))) return nullptr;
    const Nearest nearest(fit.outlets.places);
    Indices probes;
    for (const Point& site : sites) {
        const Neighbour probe = nearest.closest(site, 1)[0];
        if (probe.metres > kept.reach / 4) return nullptr;
        probes.push_back(probe.index);
    }
    Outlets outlets = fit.outlets;
    try {
        outlets.streets = std::make_shared<Streets>(
            lines, speed, progress, std::make_shared<Streets::Known>(Streets::Known{outlets.places, kept}));
    } catch (const Error&) {
        return nullptr;  // Such as for want of any speed among these lines.
    }
    const Competitors all = competitors(outlets);
    const Competitors some = pick(all, probes);
    // As new outlets they are summed afresh, and each counts itself too.
    const arma::mat crowds = arma::exp(CompetitionIndex(all).at({some}, kept.decays, progress));
    for (Index d = 0; d < kept.decays.size(); ++d) {
        for (Index k = 0; k < some.size(); ++k) {
            const double index = std::log(crowds.at(k, d) - weight(kept.decays[d], some[k], some[k]));
            if (!(std::abs(index - kept.values[d][probes[k]]) < 1e-3)) return nullptr;
        }
    }
    return outlets.streets;
}

}  // namespace gpm
