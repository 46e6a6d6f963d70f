#include "geo/metric_crs.h"

#include <qgsexception.h>

#include <numbers>

#include "framework/compat.h"
#include "framework/layers.h"

namespace potential {
namespace {

Crs wgs84() {
    return Crs(QStringLiteral("EPSG:4326"));
}

Coordinates reproject(Coordinates coordinates, const Crs& from, const Crs& to,
                      const QgsCoordinateTransformContext& context) {
    if (!from.isValid() || !to.isValid() || from == to) return coordinates;
    QgsCoordinateTransform transform(from, to, context);
    transform.setBallparkTransformsAreAppropriate(true);
    // QGIS fails a whole run for one point, so a run that fails is halved.
    std::vector<std::pair<Index, Index>> runs;
    constexpr Index longest_run = 4096;
    for (Index begin = 0; begin < coordinates.size(); begin += longest_run)
        runs.emplace_back(begin, std::min(longest_run, coordinates.size() - begin));
    while (!runs.empty()) {
        const auto [begin, count] = runs.back();
        runs.pop_back();
        gpm::Values x(count);
        gpm::Values y(count);
        gpm::Values z(count);
        for (Index k = 0; k < count; ++k)
            std::tie(x[k], y[k]) = std::pair(coordinates[begin + k][0], coordinates[begin + k][1]);
        try {
            transform.transformCoords(static_cast<int>(count), x.data(), y.data(), z.data());
        } catch (const QgsCsException&) {
            if (count > 1) {
                runs.insert(runs.end(), {{begin, count / 2}, {begin + count / 2, count - count / 2}});
                continue;
            }
            x[0] = gpm::unknown;
        }
        for (Index k = 0; k < count; ++k) {
            coordinates[begin + k] =
                located({x[k], y[k]}) ? Coordinate{x[k], y[k]} : Coordinate{gpm::unknown, gpm::unknown};
        }
    }
    return coordinates;
}

gpm::Points on_globe(const Coordinates& degrees) {
    gpm::Points places;
    places.reserve(degrees.size());
    for (const Coordinate& at : degrees) places.push_back(gpm::geocentric(at[0], at[1]));
    return places;
}

/// Whether a metre on the map is a metre on the ground to 1%, at the extremes and at some points between.
bool is_true_to_scale(const Crs& crs, double metres_per_unit, const Coordinates& coordinates,
                      const QgsCoordinateTransformContext& context) {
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
    Coordinates stars;
    for (const auto& [x, y] : probes)
        stars.insert(stars.end(), {{x, y}, {x + step, y}, {x, y + step}, {x + 0.6 * step, y + 0.8 * step}});
    // Within the CRS's own datum QGIS has no missing shift grid to complain of.
    const Crs own_degrees(crs.geographicCrsAuthId());
    const gpm::Points places = on_globe(reproject(
        stars, crs,
        own_degrees.isValid() && own_degrees.mapUnits() == wgs84().mapUnits() && !crs.toProj().contains("+pm=")
            ? own_degrees
            : wgs84(),
        context));
    for (Index k = 0; k < places.size(); ++k) {
        if (k % 4 != 0 && std::abs(gpm::distance(places[k], places[k - k % 4]) / metres - 1) > 0.01) return false;
    }
    return true;
}

}  // namespace

QgsRectangle bounds_of(const Coordinates& coordinates) {
    Coordinate low{gpm::infinity, gpm::infinity};
    Coordinate high{-gpm::infinity, -gpm::infinity};
    for (const Coordinate& at : coordinates) {
        if (!located(at)) continue;
        low = {std::min(low[0], at[0]), std::min(low[1], at[1])};
        high = {std::max(high[0], at[0]), std::max(high[1], at[1])};
    }
    return located(low) ? QgsRectangle(low[0], low[1], high[0], high[1]) : QgsRectangle();
}

MetricCrs::MetricCrs(const Crs& crs, const Coordinates& coordinates, const QgsCoordinateTransformContext& context)
    : crs_(crs), context_(context) {
    if (!crs.isValid()) return;
    if (!crs.isGeographic()) metres_per_unit_ = QgsUnitTypes::fromUnitToUnitFactor(crs.mapUnits(), compat::metres);
    geocentric_ = crs.isGeographic() || (!coordinates.empty() && !is_local(crs) &&
                                         !is_true_to_scale(crs, metres_per_unit_, coordinates, context));
}

MetricCrs::MetricCrs(const gpm::Provenance& provenance, const QgsCoordinateTransformContext& context)
    : crs_(provenance.crs.empty() ? Crs() : Crs::fromWkt(shown(provenance.crs))),
      context_(context),
      geocentric_(provenance.geocentric),
      metres_per_unit_(provenance.metres_per_unit) {
    if (!crs_.isValid() && (geocentric_ || !provenance.crs.empty()))
        fail(QObject::tr("The model file is damaged: QGIS cannot read its CRS."));
}

void MetricCrs::describe(gpm::Provenance& provenance) const {
    provenance.crs = crs_.isValid() ? crs_.toWkt(compat::preferred_wkt).toStdString() : std::string();
    provenance.geocentric = geocentric_;
    provenance.metres_per_unit = metres_per_unit_;
}

Coordinates MetricCrs::in_crs(const Coordinates& coordinates, const Crs& from, const Crs& to) const {
    return reproject(coordinates, from.isValid() ? from : crs_, to.isValid() ? to : crs_, context_);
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
    const Coordinates star{from, {from[0] + across[0], from[1] + across[1]}, {from[0] + down[0], from[1] + down[1]}};
    // Another CRS's steps are measured on the globe, since they may lie where the metric own is not true.
    const gpm::Points at =
        crs.isValid() && crs_.isValid() && crs != crs_ ? on_globe(in_crs(star, crs, wgs84())) : places(star, crs);
    return {gpm::distance(at[0], at[1]), gpm::distance(at[0], at[2])};
}

Crs MetricCrs::projected_crs(const Coordinates& coordinates) const {
    if (!crs_.isGeographic()) return crs_;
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
        return Crs("EPSG:" + QString::number((latitude >= 0 ? 32600 : 32700) + zone));
    }
    return Crs::fromProj(QString("+proj=laea +lat_0=%1 +lon_0=%2 +datum=WGS84 +units=m +no_defs")
                             .arg(std::round(latitude))
                             .arg(std::round(longitude)));
}

}  // namespace potential
