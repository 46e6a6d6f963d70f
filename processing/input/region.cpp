#include "input/region.h"

#include <gdal_alg.h>
#include <qgsexception.h>
#include <qgsgeometryengine.h>

#include "support/gdal_handles.h"

namespace potential {
namespace {

std::vector<QgsGeometry> polygons_of(const Rows& rows, const Frame& frame, const Crs& crs) {
    std::vector<QgsGeometry> polygons;
    for (Index row = 0; row < rows.size(); ++row) {
        const QgsGeometry geometry = geometry_in(rows, row, frame, crs);
        if (geometry.isEmpty()) continue;
        if (geometry.type() != compat::polygon_geometry) fail(QObject::tr("%1 must be polygons."), rows.title());
        polygons.push_back(geometry);
    }
    if (polygons.empty()) fail(QObject::tr("%1 has no polygons."), rows.title());
    return polygons;
}

bool transformed(QgsGeometry& geometry, const QgsCoordinateTransform& transform) {
    // A long straight side is a curve in another CRS.
    if (geometry.type() != compat::point_geometry)
        geometry = geometry.densifyByDistance(std::max(geometry.length() / 50, 1e-9));
    try {
        geometry.transform(transform);
        return true;
    } catch (const QgsCsException&) {
        return false;
    }
}

}  // namespace

QgsGeometry geometry_in(const Rows& rows, Index row, const Frame& frame, const Crs& crs) {
    QgsGeometry geometry = rows.feature(row).geometry();
    if (geometry.isEmpty()) return {};
    geometry.convertToStraightSegment();
    geometry.get()->dropZValue();
    geometry.get()->dropMValue();
    const Crs from = rows.crs().isValid() ? rows.crs() : frame.crs();
    const bool stays = !from.isValid() || !crs.isValid() || from == crs;
    if (!(stays || transformed(geometry, QgsCoordinateTransform(from, crs, frame.transforms()))) ||
        !geometry.boundingBox().isFinite()) {
        fail(QObject::tr("%1: feature %2 cannot be put in the map's CRS. Check the layer's own CRS."), rows.title(),
             QString::number(rows.feature(row).id()));
    }
    return geometry;
}

Region::Region(const std::vector<QgsGeometry>& polygons) {
    for (const QgsGeometry& polygon : polygons) {
        const QByteArray wkb = polygon.asWkb();
        OGRGeometryH handle = nullptr;
        if (OGR_G_CreateFromWkb(wkb.constData(), nullptr, &handle, wkb.size()) != OGRERR_NONE)
            fail(QObject::tr("GDAL cannot read a polygon."));
        parts_.push_back({polygon, polygon.boundingBox(), decltype(Part::for_gdal)(handle)});
        if (parts_.size() == 1) bounds_ = parts_[0].box;
        bounds_.combineExtentWith(parts_.back().box);
    }
}

Region::Region(const Rows& rows, const Frame& frame, const Crs& crs) : Region(polygons_of(rows, frame, crs)) {}

std::vector<std::uint8_t> Region::cells(const Grid& grid, const Window& window) const {
    std::array<double, 6> transform = grid.geotransform(window);
    const QgsRectangle box(transform[0], transform[3] - window.rows * grid.pixel,
                           transform[0] + window.columns * grid.pixel, transform[3]);
    std::vector<OGRGeometryH> near;
    for (const Part& part : parts_) {
        if (part.box.intersects(box)) near.push_back(part.for_gdal.get());
    }
    std::vector<std::uint8_t> inside(window.size());
    if (near.empty()) return inside;
    const GdalErrors errors;
    const Dataset canvas(GDALCreate(GDALGetDriverByName("MEM"), "", window.columns, window.rows, 1, GDT_Byte, nullptr));
    int band = 1;
    gpm::Values ones(near.size(), 1.0);
    if (!canvas || GDALSetGeoTransform(canvas.get(), transform.data()) != CE_None ||
        GDALRasterizeGeometries(canvas.get(), 1, &band, static_cast<int>(near.size()), near.data(), nullptr, nullptr,
                                ones.data(), nullptr, nullptr, nullptr) != CE_None ||
        GDALRasterIO(GDALGetRasterBand(canvas.get(), 1), GF_Read, 0, 0, window.columns, window.rows, inside.data(),
                     window.columns, window.rows, GDT_Byte, 0, 0) != CE_None) {
        fail(QObject::tr("GDAL could not draw the polygons. %1"), errors.first());
    }
    return inside;
}

std::vector<std::uint8_t> Region::contains(const Coordinates& coordinates) const {
    std::vector<std::uint8_t> inside(coordinates.size());
    for (const Part& part : parts_) {
        const std::unique_ptr<QgsGeometryEngine> engine(QgsGeometry::createGeometryEngine(part.geometry.constGet()));
        engine->prepareGeometry();
        for (Index i = 0; i < coordinates.size(); ++i) {
            if (inside[i] != 0 || !part.box.contains(QgsPointXY(coordinates[i][0], coordinates[i][1]))) continue;
            const QgsPoint point(coordinates[i][0], coordinates[i][1]);
            inside[i] = engine->intersects(&point) ? 1 : 0;
        }
    }
    return inside;
}

}  // namespace potential
