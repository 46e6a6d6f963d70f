#include "geo/metric_crs.h"

#include <numbers>

namespace potential {
namespace {

gpm::Points on_globe(const Coordinates& degrees) {
    gpm::Points places;
    places.reserve(degrees.size());
    for (const Coordinate& at : degrees) places.push_back(gpm::geocentric(at[0], at[1]));
    return places;
}

/// Whether a metre on the map is a metre on the ground to 1%, at the extremes and at some points between.
bool is_true_to_scale(const Crs& crs, double metres_per_unit, const Coordinates& coordinates, const Host& host) {
    Coordinates probes;
    for (Index k = 0; k < coordinates.size(); k += coordinates.size() / 20 + 1) probes.push_back(coordinates[k]);
    for (const Index axis : {0, 1}) {
        const auto [low, high] =
            std::minmax_element(coordinates.begin(), coordinates.end(),
                                [&](const Coordinate& a, const Coordinate& b) { return a[axis] < b[axis]; });
        probes.insert(probes.end(), {*low, *high});
    }
    constexpr double metres = 100;
    const double step = metres / metres_per_unit;
    Coordinates stencils;
    for (const auto& [x, y] : probes)
        stencils.insert(stencils.end(), {{x, y}, {x + step, y}, {x, y + step}, {x + 0.6 * step, y + 0.8 * step}});
    // Within the CRS's own datum QGIS has no missing shift grid to complain of.
    const Crs own_degrees = host.ask("own_degrees", {{"crs", crs.key}});
    const gpm::Points places = on_globe(reproject(stencils, crs, own_degrees, host));
    for (Index k = 0; k < places.size(); ++k) {
        if (k % 4 != 0 && std::abs(gpm::distance(places[k], places[k - k % 4]) / metres - 1) > 0.01) return false;
    }
    return true;
}

}  // namespace

MetricCrs::MetricCrs(const Crs& crs, const Coordinates& coordinates, const Host& host) : crs_(crs), host_(&host) {
    if (!crs.is_valid()) return;
    if (!crs.is_geographic) metres_per_unit_ = crs.metres_per_unit;
    geocentric_ = crs.is_geographic || (!coordinates.empty() && !crs.is_local &&
                                        !is_true_to_scale(crs, metres_per_unit_, coordinates, host));
}

MetricCrs::MetricCrs(const gpm::Provenance& provenance, const Host& host)
    : crs_(provenance.crs.empty() ? Crs() : find_crs("WKT:" + provenance.crs, host)),
      host_(&host),
      geocentric_(provenance.geocentric),
      metres_per_unit_(provenance.metres_per_unit) {
    if (!crs_.is_valid() && (geocentric_ || !provenance.crs.empty()))
        fail("The model file is damaged: QGIS cannot read its CRS.");
}

void MetricCrs::describe(gpm::Provenance& provenance) const {
    provenance.crs = crs_.is_valid() ? host_->ask("wkt", {{"crs", crs_.key}}).get<std::string>() : std::string();
    provenance.geocentric = geocentric_;
    provenance.metres_per_unit = metres_per_unit_;
}

Coordinates MetricCrs::in_crs(const Coordinates& coordinates, const Crs& from, const Crs& to) const {
    return reproject(coordinates, from.is_valid() ? from : crs_, to.is_valid() ? to : crs_, *host_);
}

gpm::Points MetricCrs::places(const Coordinates& coordinates, const Crs& from) const {
    if (geocentric_) return on_globe(in_crs(coordinates, from, wgs84()));
    gpm::Points result;
    result.reserve(coordinates.size());
    for (const auto& [x, y] : in_crs(coordinates, from, crs_))
        result.push_back({x * metres_per_unit_, y * metres_per_unit_});
    return result;
}

std::array<double, 2> MetricCrs::step_lengths(const Coordinate& from, const Coordinate& across, const Coordinate& down,
                                              const Crs& crs) const {
    const Coordinates stencil{from, {from[0] + across[0], from[1] + across[1]}, {from[0] + down[0], from[1] + down[1]}};
    // Another CRS's steps are measured on the globe, since they may lie where the metric own is not true.
    const gpm::Points at = crs.is_valid() && crs_.is_valid() && crs != crs_ ? on_globe(in_crs(stencil, crs, wgs84()))
                                                                            : places(stencil, crs);
    return {gpm::distance(at[0], at[1]), gpm::distance(at[0], at[2])};
}

Crs MetricCrs::projected_crs(const Coordinates& coordinates) const {
    if (!crs_.is_geographic) return crs_;
    const gpm::Points globe = places(coordinates, crs_);
    gpm::Point total;
    for (const gpm::Point& place : globe) total = {total.x + place.x, total.y + place.y, total.z + place.z};
    const double longitude = std::atan2(total.y, total.x) * 180 / std::numbers::pi;
    const double latitude = std::atan2(total.z, std::hypot(total.x, total.y)) * 180 / std::numbers::pi;
    const gpm::Point centre = gpm::geocentric(longitude, latitude);
    const bool local = std::all_of(globe.begin(), globe.end(),
                                   [&](const gpm::Point& place) { return gpm::distance(place, centre) < 400'000; });
    if (local && std::abs(latitude) < 80) {
        const int zone = std::min(60, static_cast<int>((longitude + 180) / 6) + 1);
        return find_crs(phrase("EPSG:{}", (latitude >= 0 ? 32600 : 32700) + zone), *host_);
    }
    return find_crs(phrase("PROJ:+proj=laea +lat_0={} +lon_0={} +datum=WGS84 +units=m +no_defs", std::round(latitude),
                           std::round(longitude)),
                    *host_);
}

}  // namespace potential
