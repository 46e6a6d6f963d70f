#include "geo/region.h"

#include <gdal_alg.h>
#include <qgsgeometryengine.h>

#include "framework/gdal_handles.h"

namespace potential {

std::vector<Coordinates> paths_of(const QgsGeometry& geometry) {
    std::vector<Coordinates> paths;
    if (geometry.isEmpty()) return paths;
    for (const QgsRingSequence& part : geometry.constGet()->coordinateSequence()) {
        for (const QgsPointSequence& ring : part) {
            paths.emplace_back();
            for (const QgsPoint& point : ring) paths.back().push_back({point.x(), point.y()});
        }
    }
    return paths;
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
