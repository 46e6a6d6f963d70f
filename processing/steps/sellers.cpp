#include "steps/sellers.h"

#include "gpm/proximity.h"
#include "report/wording.h"
#include "steps/matching.h"
#include "steps/planning.h"

namespace potential {
namespace {

/// `places` and `sales` have the plan's rows.
NamedSellers sellers_of(const ShownPlan& plan, const LoadedModel& loaded, const gpm::Points& places,
                        const gpm::Values& sales, const Crs& crs) {
    NamedSellers sellers{
        {places, sales, plan.owners, plan.own}, plan.ids, plan.metric.in_crs(plan.coordinates, {}, crs)};
    for (Index row = 0; row < sales.size(); ++row) {
        sellers.sales[row] = std::max(sales[row], 0.0);
        if (loaded.owner() && plan.own[row]) sellers.owners[row] = *loaded.owner();
        if (loaded.fit().outlets.owners.empty()) sellers.owners[row] = "all";
    }
    return sellers;
}

}  // namespace

NamedSellers NamedSellers::where(const std::function<bool(Index)>& test) const {
    NamedSellers some;
    for (Index j = 0; j < places.size(); ++j) {
        if (!test(j)) continue;
        some.places.push_back(places[j]);
        some.sales.push_back(sales[j]);
        some.owners.push_back(owners[j]);
        some.own.push_back(own[j]);
        some.ids.push_back(ids[j]);
        some.coordinates.push_back(coordinates[j]);
    }
    return some;
}

SellersInTime read_sellers(LoadedModel& loaded, const Crs& crs, Run& run) {
    const gpm::Outlets& outlets = loaded.fit().outlets;
    const gpm::Market market(loaded.fit(), loaded.stake(), run.progress);
    NamedSellers today = sellers_of(show_plan(loaded, market, {}), loaded, outlets.places, market.volumes(), crs);
    const double forecast = today.where([&](Index j) { return !gpm::known(outlets.volumes[j]); }).total();
    std::set<std::string> owners_without_sales(today.owners.begin(), today.owners.end());
    for (Index j = 0; j < outlets.size(); ++j) {
        if (gpm::known(outlets.volumes[j])) owners_without_sales.erase(today.owners[j]);
    }
    const VectorInput* to_open = run.layers.vector("OPEN");
    const VectorInput* to_close = run.layers.vector("CLOSE");
    if (to_open == nullptr && to_close == nullptr) return {std::move(today), {}, forecast, owners_without_sales};

    gpm::Proposal proposal;
    NewPlaces opened;
    if (to_close != nullptr) proposal.close = match_outlets(loaded, Rows(*to_close, run), run);
    if (to_open != nullptr) std::tie(proposal.open, opened) = read_openings(loaded, Rows(*to_open, run), run);
    ShownPlan plan = show_plan(loaded, market, {gpm::scenario(market, proposal, run.progress.silent())});
    add_sites(plan, proposal.open, opened, true);
    tell(plan.scenario().notes, run);
    gpm::Points places = outlets.places;
    places.insert(places.end(), proposal.open.places.begin(), proposal.open.places.end());
    std::vector<bool> is_open(places.size(), true);
    for (const Index row : proposal.close) is_open[row] = false;
    return {sellers_of(plan, loaded, places, plan.scenario().after, crs).where([&](Index row) { return is_open[row]; }),
            std::move(today), forecast, owners_without_sales};
}

NamedSellers among_people(const NamedSellers& sellers, RasterSource& density, const Population& population,
                          double range, Run& run) {
    const gpm::Values here = density.at(sellers.coordinates, population.grid().crs, 0);
    if (std::all_of(here.begin(), here.end(), gpm::known)) return sellers;
    const gpm::Points& homes = population.all().places;
    std::vector<gpm::Points> paths(homes.size());
    std::transform(homes.begin(), homes.end(), paths.begin(), [](const gpm::Point& home) { return gpm::Points{home}; });
    const gpm::Values metres = gpm::Proximity(paths).distances(sellers.places, run.progress);
    const auto is_covered = [&](Index j) {
        return gpm::known(here[j]) || metres[j] < 2 * std::max(range, density.cell_size());
    };
    const NamedSellers others = sellers.where(std::not_fn(is_covered));
    if (!others.ids.empty())
        run.warn(
            "The raster \"{}\" has no data around some outlets: {} ({}). They get no catchment, and their sales of {} "
            "count as outside the area.",
            density.name(), others.ids.size(), listed(others.ids, 3), others.total());
    return sellers.where(is_covered);
}

}  // namespace potential
