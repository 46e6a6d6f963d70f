#include "steps/zones.h"

#include <set>

#include "host/lists.h"
#include "output/styles.h"
#include "output/table.h"

namespace potential {
namespace {

AreaSales area_sales_of(const Inhabitants& residents, const gpm::Purchases& bought) {
    AreaSales totals{residents.total(), bought.total, bought.own};
    double most = 0;
    for (const auto& [owner, sales] : bought.by_owner) {
        if (!owner.empty() && sales > most) std::tie(totals.leader, most) = std::tie(owner, sales);
    }
    return totals;
}

/// Of an outlet's sales. Its smallest flows, which would hide the others, are left out up to this share.
constexpr double omitted_share = 0.01;

Coordinate middle_of(const Inhabitants& residents, const Grid& grid) {
    Coordinate middle{0, 0};
    const double total = residents.total();
    for (Index k = 0; k < residents.cells.size(); ++k) {
        const Coordinate at = grid.centre_of(residents.cells[k]);
        for (const Index axis : {0, 1}) middle.at(axis) += at.at(axis) * residents.people[k] / total;
    }
    return middle;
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
            "Some zones lie partly or wholly beyond the area: {} of {}, such as \"{}\". Their people and sales are "
            "only those of the part within it. For whole zones, give the zones as the trading area (MASK), with no "
            "extent.",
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
    if (empty > 0) run_.warn("Nobody lives in {} of the {} zones.", empty, shapes_.size());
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
    spread.area = area_sales_of(everyone, spread.purchases);
    if (rows_ == nullptr) return spread;
    gpm::Values zoned(everyone.cells.size());
    for (const Inhabitants& some : of_zones) {
        spread.zones.push_back(area_sales_of(some, catchments.purchases(some)));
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
    const std::vector<AreaSales>& zones = market.now.zones;
    Table table(shapes_, Table::multipolygons, market.population.grid().crs);
    if (rows_ != nullptr) table.fields_of(*rows_, all_of_size(shapes_.size()));
    gpm::Labels leaders(zones.size());
    const auto shares = [&](const std::vector<AreaSales>& of) {
        return market.shares_are_guesses() ? gpm::Values(of.size(), gpm::unknown) : list_of(of, &AreaSales::share);
    };
    if (!market.model.fit.outlets.owners.empty() && !market.shares_are_guesses())
        std::transform(zones.begin(), zones.end(), leaders.begin(), std::mem_fn(&AreaSales::leader));
    table.numbers("people", list_of(zones, &AreaSales::people))
        .numbers("sales", list_of(zones, &AreaSales::sales))
        .numbers("own_sales", list_of(zones, &AreaSales::own_sales))
        .numbers("share", shares(zones))
        .numbers("per_head", list_of(zones, &AreaSales::per_head))
        .labels("leader", leaders);
    if (market.before)
        table.numbers("old_share", shares(market.before->zones))
            .numbers("old_head", list_of(market.before->zones, &AreaSales::per_head));
    if (rows_ == nullptr) run_.outputs.keep_unloaded("OUTPUT_ZONES");
    table.write("OUTPUT_ZONES", run_, zone_style(market.now.area.per_head(), run_.unit));
}

void Zones::write_flows(const gpm::Catchments& catchments, const NamedSellers& sellers,
                        const std::vector<Inhabitants>& of_zones, const Grid& grid) const {
    if (!run_.outputs.wants("OUTPUT_FLOWS")) return;
    if (rows_ == nullptr) run_.warn("Flows run from zones, so without ZONES that layer is empty.");
    std::vector<std::vector<std::pair<double, Index>>> by_seller(sellers.ids.size());
    for (Index z = 0; z < of_zones.size(); ++z) {
        for (const auto& [seller, amount] : catchments.purchases(of_zones[z]).by_seller)
            by_seller[seller].emplace_back(amount, z);
    }
    const Coordinates middles = list_of(of_zones, [&](const Inhabitants& some) { return middle_of(some, grid); });
    std::vector<Shape> lines;
    gpm::Indices zones;
    gpm::Indices outlets;
    gpm::Values volumes;
    for (Index j = 0; j < by_seller.size(); ++j) {
        auto& flows = by_seller[j];
        std::ranges::sort(flows, std::greater());
        for (double omitted = 0; !flows.empty() && (omitted += flows.back().first) <= omitted_share * sellers.sales[j];)
            flows.pop_back();
        for (const auto& [volume, zone] : flows) {
            lines.push_back(Shape::line({middles[zone], sellers.coordinates[j]}));
            zones.push_back(zone);
            outlets.push_back(j);
            volumes.push_back(volume);
        }
    }
    Table(lines, Table::lines, grid.crs)
        .labels("zone", rows_ == nullptr ? gpm::Labels() : picked(rows_->names(), zones))
        .labels("outlet", picked(sellers.ids, outlets))
        .numbers("volume", volumes)
        .labels("name", picked(names(), zones))
        .write("OUTPUT_FLOWS", run_, flow_style(volumes, run_.unit));
}

}  // namespace potential
