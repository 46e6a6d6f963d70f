// Writing a file in the format that its name asks for.
#pragma once

#include <qgsfeaturesink.h>

#include "framework/compat.h"
#include "framework/gdal_handles.h"
#include "gpm/core.h"

namespace potential {

/// The extensions that are offered. Any other is taken if a trial of it succeeds.
QStringList vector_extensions();
QStringList raster_extensions();

/// Features to write, made one at a time.
struct FeatureList {
    QgsFields fields;
    compat::Wkb type = compat::Wkb::NoGeometry;
    QgsCoordinateReferenceSystem crs;
    gpm::Index size = 0;
    std::function<QgsFeature(gpm::Index)> at;
};

/// The functions below throw this. Its message is the cause alone.
struct WriteError : gpm::Error {
    explicit WriteError(const QString& cause) : gpm::Error(cause.toStdString()) {}
};

/// Takes ownership of the sink.
void fill_sink(QgsFeatureSink* sink, const FeatureList& features, const gpm::Progress& progress);
/// Into an empty folder. Returns the path that opens the result, since some drivers choose their own names.
QString write_features(const QString& path, const FeatureList& features, const gpm::Progress& progress);
/// Copies a file's only table into an open database, in place of any of that name.
void copy_table(const QString& from, GDALDatasetH to, const QString& name, const gpm::Progress& progress);

bool is_tiff(const QString& path);
/// Many formats keep their nodata value as rounded text, which Float32's lowest does not survive.
float nodata_for(const QString& path);
void copy_raster(GDALDatasetH from, const QString& path, CSLConstList options, const gpm::Progress& progress);

/// These write a small sample into an empty folder and read it back. They return the path that opens it.
QString try_vector_format(const QString& path, compat::Wkb type);
QString try_raster_format(const QString& path);

}  // namespace potential
