#include "framework/formats.h"

#include <ogr_api.h>
#include <qgsexception.h>
#include <qgsogrutils.h>
#include <qgsprocessingcontext.h>
#include <qgsrasterfilewriter.h>

#include <QDir>

#include "framework/datasets.h"

namespace potential {
namespace {

int CPL_STDCALL unless_cancelled(double /*share*/, const char* /*message*/, void* progress) {
    const auto& cancelled = static_cast<gpm::Progress*>(progress)->cancelled;
    return cancelled && cancelled() ? 0 : 1;
}

/// QGIS writes a.json as a.json.geojson, and GDAL writes S.SHP as S.shp, or without geometry as S.dbf.
QString written_as(const QString& path) {
    const QFileInfo asked(path);
    const QFileInfoList files = asked.dir().entryInfoList(QDir::AllEntries | QDir::Hidden | QDir::NoDotAndDotDot);
    if (files.size() == 1) QDir().rename(files[0].filePath(), path);
    if (QFileInfo::exists(path)) return path;
    for (const QString& suffix : {asked.suffix().toLower(), QString("shp"), QString("dbf"), QString("tab")}) {
        for (const QFileInfo& file : files) {
            if (file.suffix().toLower() == suffix) return file.filePath();
        }
    }
    throw WriteError(QObject::tr("that format does not hold such a layer. "));
}

}  // namespace

QStringList vector_extensions() {
    return {"gpkg", "shp", "csv", "fgb", "geojson", "geojsonl", "json", "gml", "kml", "ods", "sqlite", "tab", "xlsx"};
}

QStringList raster_extensions() {
    return {"tif", "tiff", "asc", "bil", "ers", "gpkg", "img", "nc", "rst", "sdat"};
}

void fill_sink(QgsFeatureSink* sink, const FeatureList& features, const gpm::Progress& progress) {
    const std::unique_ptr<QgsFeatureSink> owned(sink);
    if (!owned) throw WriteError(QObject::tr("QGIS could not create the layer."));
    for (gpm::Index row = 0; row < features.size; ++row) {
        if (row % 256 == 0) progress.check();
        QgsFeature feature = features.at(row);
        if (!owned->addFeature(feature, QgsFeatureSink::FastInsert)) throw WriteError(owned->lastError());
    }
    if (!owned->flushBuffer()) throw WriteError(owned->lastError());
}

QString write_features(const QString& path, const FeatureList& features, const gpm::Progress& progress) {
    const GdalErrors errors;
    try {
        // Else QGIS would add .shp to the whole name.
        QString destination = path.endsWith(".dbf", Qt::CaseInsensitive) ? path.chopped(3) + "shp" : path;
        QgsProcessingContext context;
        fill_sink(QgsProcessingUtils::createFeatureSink(destination, context, features.fields, features.type,
                                                        features.crs, {{"fileEncoding", "UTF-8"}}, {}, {},
                                                        QgsFeatureSink::RegeneratePrimaryKey),
                  features, progress);
    } catch (const QgsException& error) {
        throw WriteError(error.what());
    }
    if (errors.any()) throw WriteError(errors.first());
    // Drivers do not all report a full disk, or a feature that they left out.
    QString written = written_as(path);
    const Dataset dataset = try_open(written, GDAL_OF_VECTOR);
    OGRLayerH layer = dataset ? GDALDatasetGetLayer(dataset.get(), 0) : nullptr;
    if ((layer == nullptr ? 0 : OGR_L_GetFeatureCount(layer, 1)) < static_cast<GIntBig>(features.size))
        throw WriteError(QObject::tr("not all the features could be read back from it."));
    return written;
}

// GDAL's own ways to copy a table commit as they go, which would end the caller's transaction.
void copy_table(const QString& from, GDALDatasetH to, const QString& name, const gpm::Progress& progress) {
    const GdalErrors errors;
    const auto check = [&](bool done) {
        if (!done || errors.any()) throw WriteError(errors.first());
    };
    const Dataset source = try_open(from, GDAL_OF_VECTOR);
    check(source != nullptr);
    OGRLayerH rows = GDALDatasetGetLayer(source.get(), 0);
    // Some drivers list a table only once it has been asked for.
    OGRLayerH old = GDALDatasetGetLayerByName(to, name.toUtf8().constData());
    for (int k = GDALDatasetGetLayerCount(to) - 1; k >= 0; --k) {
        if (GDALDatasetGetLayer(to, k) == old) check(GDALDatasetDeleteLayer(to, k) == OGRERR_NONE);
    }
    OGRLayerH table = GDALDatasetCreateLayer(to, name.toUtf8().constData(), OGR_L_GetSpatialRef(rows),
                                             OGR_L_GetGeomType(rows), nullptr);
    check(table != nullptr);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(rows);
    std::vector<int> positions;
    for (int k = 0; k < OGR_FD_GetFieldCount(fields); ++k) {
        check(OGR_L_CreateField(table, OGR_FD_GetFieldDefn(fields, k), 1) == OGRERR_NONE);
        positions.push_back(k);
    }
    while (const gdal::ogr_feature_unique_ptr row{OGR_L_GetNextFeature(rows)}) {
        progress.check();
        const gdal::ogr_feature_unique_ptr copy(OGR_F_Create(OGR_L_GetLayerDefn(table)));
        check(OGR_F_SetFromWithMap(copy.get(), row.get(), 1, positions.data()) == OGRERR_NONE &&
              OGR_L_CreateFeature(table, copy.get()) == OGRERR_NONE);
    }
    check(OGR_L_SyncToDisk(table) == OGRERR_NONE);
}

bool is_tiff(const QString& path) {
    return QFileInfo(path).suffix().startsWith("tif", Qt::CaseInsensitive);
}

float nodata_for(const QString& path) {
    return is_tiff(path) ? std::numeric_limits<float>::lowest() : -99999;
}

void copy_raster(GDALDatasetH from, const QString& path, CSLConstList options, const gpm::Progress& progress) {
    const QString suffix = QFileInfo(path).suffix().toLower();
    GDALDriverH driver = GDALGetDriverByName(QgsRasterFileWriter::driverForExtension(suffix).toUtf8().constData());
    // A virtual raster would point to a file that is gone.
    if (driver == nullptr || suffix == "vrt") throw WriteError(QObject::tr("that is no format for a raster. "));
    const GdalErrors errors;
    gpm::Progress watched = progress;
    const bool done = Dataset(GDALCreateCopy(driver, path.toUtf8().constData(), from, 0, options, unless_cancelled,
                                             &watched)) != nullptr;
    progress.check();
    if (!done || errors.any()) throw WriteError(errors.first());
}

QString try_vector_format(const QString& path, compat::Wkb type) {
    FeatureList sample{.type = type, .crs = QgsCoordinateReferenceSystem("EPSG:4326"), .size = 1};
    sample.fields.append(QgsField("outlet", compat::text_field));
    sample.fields.append(QgsField("value", compat::real_field));
    sample.at = [&](gpm::Index) {
        QgsFeature feature(sample.fields);
        feature.setAttributes(QgsAttributes() << "a" << 1.5);
        for (const char* shape : {"POINT (9 45)", "LINESTRING (9 45, 10 46)", "POLYGON ((9 45, 10 45, 9 46, 9 45))"}) {
            if (const QgsGeometry geometry = QgsGeometry::fromWkt(shape); geometry.wkbType() == type)
                feature.setGeometry(geometry);
        }
        return feature;
    };
    return write_features(path, sample, {});
}

QString try_raster_format(const QString& path) {
    std::array<float, 4> cells{1.5F, 1.5F, 1.5F, nodata_for(path)};
    std::array<double, 6> transform{500'000, 10, 0, 5'000'000, 0, -10};
    const auto move_cells = [&](const Dataset& dataset, GDALRWFlag way) {
        return GDALDatasetRasterIO(dataset.get(), way, 0, 0, 2, 2, cells.data(), 2, 2, GDT_Float32, 1, nullptr, 0, 0,
                                   0) == CE_None;
    };
    const Dataset sample(GDALCreate(GDALGetDriverByName("MEM"), "", 2, 2, 1, GDT_Float32, nullptr));
    GDALSetGeoTransform(sample.get(), transform.data());
    GDALSetProjection(sample.get(), QgsCoordinateReferenceSystem("EPSG:32632").toWkt().toUtf8().constData());
    GDALSetRasterNoDataValue(GDALGetRasterBand(sample.get(), 1), nodata_for(path));
    GDALSetDescription(GDALGetRasterBand(sample.get(), 1), "Sample");
    move_cells(sample, GF_Write);
    copy_raster(sample.get(), path, nullptr, {});
    QString written = written_as(path);
    const Dataset copy = try_open(written, GDAL_OF_RASTER);
    cells.fill(0);
    if (!copy || !move_cells(copy, GF_Read) || cells[0] != 1.5F)
        throw WriteError(QObject::tr("that format does not hold Float32 values. "));
    return written;
}

}  // namespace potential
