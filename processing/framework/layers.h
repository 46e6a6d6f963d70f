#pragma once

#include <qgsprocessingutils.h>
#include <qgsrasterrange.h>
#include <qgsreferencedgeometry.h>

#include <map>
#include <memory>

#include "framework/arguments.h"

namespace potential {

struct VectorInput {
    std::unique_ptr<QgsProcessingFeatureSource> source;
    QString title;  ///< The parameter's, for messages.
    QString path;
    QString provider;
    QString address;  ///< The layer's whole source string.
};

/// Enough to open a raster again with GDAL, on any thread.
struct RasterInput {
    QString name;
    QString path;
    QgsCoordinateReferenceSystem crs;
    bool uses_source_nodata = true;
    QgsRasterRangeList more_nodata;
};

/// The layers of a run, resolved on the thread that owns them so that the worker never touches a project's layer.
class Layers {
public:
    explicit Layers(const Arguments& arguments);

    /// Null if the parameter is unset.
    const VectorInput* vector(const QString& id) const;
    const std::vector<RasterInput>& covariates() const { return covariates_; }
    /// The files that the run reads, which it must not write over.
    const QStringList& files() const { return files_; }

    /// Null if unset. Its CRS is invalid if none came with it.
    QgsReferencedRectangle extent;
    QgsCoordinateReferenceSystem target_crs;

private:
    void add_vector(const Arguments& arguments, const QString& id);
    void add_rasters(const Arguments& arguments, const QString& id);
    void add_extent(const Arguments& arguments, const QString& id);

    std::map<QString, VectorInput> vectors_;
    std::vector<RasterInput> covariates_;
    QStringList files_;
};

}  // namespace potential
