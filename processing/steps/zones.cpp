#include "steps/zones.h"

#include <numeric>
#include <set>

#include "output/styles.h"
#include "output/table.h"

namespace potential {
namespace {

Takeup takeup_of(const gpm::Residents& residents, const gpm::Purchases& bought) {
    Takeup takeup{std::accumulate(residents.people.begin(), residents.people.end(), 0.0), bought.total, bought.own};
    double most = 0;
    for (const auto& [owner, sales] : bought.by_owner) {
        if (!owner.empty() && sales > most) std::tie(takeup.leader, most) = std::tie(owner, sales);
    }
    return takeup;
}

template <class Figure>
gpm::Values for_each_zone(const std::vector<Takeup>& zones, const Figure& figure) {
    gpm::Values values(zones.size());
    std::transform(zones.begin(), zones.end(), values.begin(), std::mem_fn(figure));
    return values;
}

}  // namespace

Zones::Zones(const MetricCrs& metric, const Population& population, Run& run) : run_(run), population_(population) {
    const VectorInput* input = run.layers.vector("ZONES");
    if (input == nullptr) return;
    rows_.emplace(*input, run);
    Index empty = 0;
    rows_->for_each_shape(metric, population.grid().crs, false, [&](Index, Shape shape) {
        if (!shape.empty() && shape.kind != Shape::polygons) fail("{} must be polygons.", rows_->title());
        empty += population.among(cells_.emplace_back(cells_under(population.grid(), shape))).places.empty() ? 1 : 0;
        shapes_.push_back(std::move(shape));
    });
    if (empty > 0)
        run.warn("Zones that lie outside the area, or in which nobody lives: {} of {}.", empty, rows_->size());
}

gpm::Labels Zones::names() const {
    if (!rows_) return {};
    for (int field = 0; field < std::ssize(rows_->fields()); ++field) {
        if (rows_->fields()[field].is_numeric) continue;
        gpm::Labels labels = rows_->labels(field);
        if (std::set(labels.begin(), labels.end()).size() == labels.size()) return labels;
    }
    return rows_->names();
}

SpreadSales Zones::tally(const gpm::Catchments& catchments, double sold) const {
    const std::vector<CellShare> cells = population_.in_area();
    const gpm::Residents everyone = population_.among(cells);
    SpreadSales spread{sold, catchments.purchases(everyone)};
    spread.area = takeup_of(everyone, spread.purchases);
    if (!rows_) return spread;
    std::vector<float> covered(population_.grid().whole().size());
    for (const std::vector<CellShare>& of_zone : cells_) {
        const gpm::Residents residents = population_.among(of_zone);
        spread.zones.push_back(takeup_of(residents, catchments.purchases(residents)));
        for (const auto& [cell, share] : of_zone) covered[cell] += static_cast<float>(share);
    }
    spread.in_zones = 0;
    // Zones may overlap.
    for (Index k = 0; k < cells.size(); ++k)
        spread.in_zones += std::min(covered[cells[k].cell], 1.0F) * everyone.people[k] * spread.purchases.per_head[k];
    return spread;
}

void Zones::write(const ShownCatchments& market) const {
    const std::vector<Takeup>& zones = market.now.zones;
    Table table(shapes_, Table::multipolygons, population_.grid().crs);
    gpm::Indices all(shapes_.size());
    std::iota(all.begin(), all.end(), Index{0});
    if (rows_) table.fields_of(*rows_, all);
    gpm::Labels leaders(zones.size());
    const auto shares = [&](const std::vector<Takeup>& of) {
        return market.shares_are_guesses() ? gpm::Values(of.size(), gpm::unknown) : for_each_zone(of, &Takeup::share);
    };
    if (!market.model.fit.outlets.owners.empty() && !market.shares_are_guesses())
        std::transform(zones.begin(), zones.end(), leaders.begin(), std::mem_fn(&Takeup::leader));
    table.numbers("people", for_each_zone(zones, &Takeup::people))
        .numbers("sales", for_each_zone(zones, &Takeup::sales))
        .numbers("own_sales", for_each_zone(zones, &Takeup::own_sales))
        .numbers("share", shares(zones))
        .numbers("per_head", for_each_zone(zones, &Takeup::per_head))
        .labels("leader", leaders);
    if (market.before)
        table.numbers("old_share", shares(market.before->zones))
            .numbers("old_head", for_each_zone(market.before->zones, &Takeup::per_head));
    if (!rows_) run_.outputs.keep_unloaded("OUTPUT_ZONES");
    table.write("OUTPUT_ZONES", run_, zone_style(market.now.area.per_head(), run_.unit));
}

}  // namespace potential
