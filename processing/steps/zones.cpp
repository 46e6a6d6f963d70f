#include "steps/zones.h"

#include <numeric>
#include <set>

#include "output/styles.h"
#include "output/table.h"

namespace potential {
namespace {

Takeup takeup_of(const Inhabitants& residents, const gpm::Purchases& bought) {
    Takeup takeup{residents.total(), bought.total, bought.own};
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

Zones::Zones(const Rows* rows, const MetricCrs& metric, const Area& area, Run& run) : run_(run), rows_(rows) {
    if (rows != nullptr) {
        rows->for_each_shape(metric, area.grid().crs, false, [&](Index, Shape shape) {
            if (!shape.empty() && shape.kind != Shape::polygons) fail("{} must be polygons.", rows->title());
            shapes_.push_back(std::move(shape));
        });
    }
    parts_ = area.with_parts_of(shapes_, run.host);
    gpm::Indices cut_ones;
    for (Index k = 0; k < shapes_.size(); ++k) {
        if (parts_[k + 1].area() < 0.98 * shapes_[k].area()) cut_ones.push_back(k);
    }
    if (!cut_ones.empty())
        run.warn(
            "Zones that lie partly or wholly beyond the area: {} of {}, such as \"{}\". Their people and sales are "
            "only "
            "those of the part within it. For whole zones, give the zones as the trading area (MASK), with no extent.",
            cut_ones.size(), shapes_.size(), names()[cut_ones[0]]);
}

std::vector<Inhabitants> Zones::inhabitants(const Population& population) const {
    std::vector<Inhabitants> all;
    Index empty = 0;
    for (Index k = 0; k < shapes_.size(); ++k) {
        run_.progress.check();
        const bool is_beyond = parts_[k + 1].empty() && !shapes_[k].empty();
        empty += all.emplace_back(population.within(parts_[k + 1])).cells.empty() && !is_beyond ? 1 : 0;
    }
    if (empty > 0) run_.warn("Zones in which nobody lives: {} of {}.", empty, shapes_.size());
    return all;
}

gpm::Labels Zones::names() const {
    if (rows_ == nullptr) return {};
    for (int field = 0; field < std::ssize(rows_->fields()); ++field) {
        if (rows_->fields()[field].is_numeric) continue;
        gpm::Labels labels = rows_->labels(field);
        if (std::set(labels.begin(), labels.end()).size() == labels.size()) return labels;
    }
    return rows_->names();
}

SpreadSales Zones::tally(const gpm::Catchments& catchments, const Inhabitants& everyone,
                         const std::vector<Inhabitants>& of_zones, double sold) const {
    SpreadSales spread{sold, catchments.purchases(everyone)};
    spread.area = takeup_of(everyone, spread.purchases);
    if (rows_ == nullptr) return spread;
    gpm::Values zoned(everyone.cells.size());
    for (const Inhabitants& some : of_zones) {
        spread.zones.push_back(takeup_of(some, catchments.purchases(some)));
        for (Index k = 0; k < some.cells.size(); ++k) {
            const auto cell = std::lower_bound(everyone.cells.begin(), everyone.cells.end(), some.cells[k]);
            if (cell != everyone.cells.end() && *cell == some.cells[k])
                zoned[static_cast<Index>(cell - everyone.cells.begin())] += some.people[k];
        }
    }
    spread.in_zones = 0;
    // Zones may overlap.
    for (Index k = 0; k < zoned.size(); ++k)
        spread.in_zones += std::min(zoned[k], everyone.people[k]) * spread.purchases.per_head[k];
    return spread;
}

void Zones::write(const ShownCatchments& market) const {
    const std::vector<Takeup>& zones = market.now.zones;
    Table table(shapes_, Table::multipolygons, market.population.grid().crs);
    gpm::Indices all(shapes_.size());
    std::iota(all.begin(), all.end(), Index{0});
    if (rows_ != nullptr) table.fields_of(*rows_, all);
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
    if (rows_ == nullptr) run_.outputs.keep_unloaded("OUTPUT_ZONES");
    table.write("OUTPUT_ZONES", run_, zone_style(market.now.area.per_head(), run_.unit));
}

}  // namespace potential
