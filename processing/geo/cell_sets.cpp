#include "geo/cell_sets.h"

#include <gdal_alg.h>
#include <qgsogrutils.h>

#include "framework/gdal_handles.h"

namespace potential {
namespace {

/// The cells that the box touches.
Window window_over(const Grid& grid, const QgsRectangle& box) {
    const auto [left, top] = grid.position({box.xMinimum(), box.yMaximum()});
    const auto [right, bottom] = grid.position({box.xMaximum(), box.yMinimum()});
    const auto within = [](double position, int size) {
        return static_cast<int>(std::clamp<double>(position, 0, size));
    };
    const int column = within(left, grid.columns);
    const int row = within(top, grid.rows);
    return {column, row, within(right + 1, grid.columns) - column, within(bottom + 1, grid.rows) - row};
}

}  // namespace

Window window_around(const Grid& grid, const gpm::Indices& cells) {
    QRect box;
    for (const Index cell : cells) box |= QRect(grid.whole().column_of(cell), grid.whole().row_of(cell), 1, 1);
    return {box.left(), box.top(), box.width(), box.height()};
}

QgsGeometry outline_of(const Grid& grid, const gpm::Indices& cells) {
    if (cells.empty()) return {};
    const Window window = window_around(grid, cells);
    std::vector<std::uint8_t> marks(window.size());
    for (const Index cell : cells) marks[window.cell_at(grid.whole().column_of(cell), grid.whole().row_of(cell))] = 1;

    const GdalErrors errors;
    const Dataset image(GDALCreate(GDALGetDriverByName("MEM"), "", window.columns, window.rows, 1, GDT_Byte, nullptr));
    const Dataset store(GDALCreate(GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, nullptr));
    if (!image || !store) fail(QObject::tr("GDAL could not outline a catchment. %1"), errors.first());
    OGRLayerH layer = GDALDatasetCreateLayer(store.get(), "outlines", nullptr, wkbPolygon, nullptr);
    GDALRasterBandH band = GDALGetRasterBand(image.get(), 1);
    std::array<double, 6> transform = grid.geotransform(window);
    if (GDALSetGeoTransform(image.get(), transform.data()) != CE_None ||
        GDALRasterIO(band, GF_Write, 0, 0, window.columns, window.rows, marks.data(), window.columns, window.rows,
                     GDT_Byte, 0, 0) != CE_None ||
        GDALPolygonize(band, band, layer, -1, nullptr, nullptr, nullptr) != CE_None) {
        fail(QObject::tr("GDAL could not outline a catchment. %1"), errors.first());
    }
    QVector<QgsGeometry> parts;
    OGR_L_ResetReading(layer);
    while (const gdal::ogr_feature_unique_ptr feature{OGR_L_GetNextFeature(layer)})
        parts << QgsOgrUtils::ogrGeometryToQgsGeometry(OGR_F_GetGeometryRef(feature.get()));
    QgsGeometry outline = QgsGeometry::collectGeometry(parts);
    outline.convertToMultiType();
    return outline;
}

std::vector<CellShare> cells_under(const Grid& grid, const QgsGeometry& polygon) {
    const Window window = polygon.isEmpty() ? Window() : window_over(grid, polygon.boundingBox());
    if (window.size() == 0) return {};
    // Cells are split until the polygon holds some thousands of parts, which gives its area to well under 1%.
    const double cells_across = std::sqrt(polygon.area()) / grid.pixel;
    const double affordable = std::sqrt(4e6 / static_cast<double>(window.size()));
    const int parts = static_cast<int>(std::max(1.0, std::min(std::ceil(60 / cells_across), affordable)));
    const Grid fine = grid.split(window, parts);
    const std::vector<std::uint8_t> inside = Region({polygon}).cells(fine, fine.whole());
    std::vector<int> counts(window.size());
    for (Index k = 0; k < inside.size(); ++k) {
        counts[window.cell_at(window.left + fine.whole().column_of(k) / parts,
                              window.top + fine.whole().row_of(k) / parts)] += inside[k];
    }
    std::vector<CellShare> shares;
    for (Index k = 0; k < counts.size(); ++k) {
        if (counts[k] > 0)
            shares.push_back({grid.whole().cell_at(window.column_of(k), window.row_of(k)),
                              static_cast<double>(counts[k]) / parts / parts});
    }
    return shares;
}

}  // namespace potential
