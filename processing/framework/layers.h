#pragma once

#include <qgsprocessingutils.h>
#include <qgsrasterrange.h>
#include <qgsreferencedgeometry.h>

#include <map>
#include <memory>

#include "framework/arguments.h"
#include "framework/datasets.h"
#include "gpm/model_file.h"

namespace potential {

struct VectorInput {
    std::unique_ptr<QgsProcessingFeatureSource> source;
    QgsCoordinateReferenceSystem crs;  ///< Invalid for a placeholder too.
    QString title;                     ///< The parameter's, for messages.
    QString path;
    QString provider;
    QString address;  ///< The layer's whole source string.

    bool is_whole = false;  ///< It is a text file to which no filter or selection applies.
    gpm::LayerSource origin;
};

/// Enough to open a raster again with GDAL, on any thread.
struct RasterInput {
    QString name;
    QString path;
    QStringList open_options;
    QgsCoordinateReferenceSystem crs;
    bool uses_source_nodata = true;
    QgsRasterRangeList more_nodata;
    gpm::LayerSource origin;
};

/// Whether the CRS has no place on the globe, as a site plan's has none.
bool is_local(const QgsCoordinateReferenceSystem& crs);

/// The layers of a run, resolved on the thread that owns them so that the worker never touches a project's layer.
class Layers {
public:
    explicit Layers(const Arguments& arguments);

    /// Null if the parameter is unset.
    const VectorInput* vector(const QString& id) const;
    /// None if it is unset.
    const std::vector<RasterInput>& rasters(const QString& id) const;
    /// What the run reads, and so must not write over.
    const std::vector<Source>& sources() const { return sources_; }

    /// Null if unset. Its CRS is invalid if none came with it.
    QgsReferencedRectangle extent;
    QgsCoordinateReferenceSystem target_crs;

private:
    void add_source(const QgsMapLayer* layer);
    void add_vector(const Arguments& arguments, const QString& id, QVariant value);
    void add_rasters(const Arguments& arguments, const QString& id, const QVariant& value);
    /// The layers of the model's fit, where COVARIATES or STREETS is empty and they can be found.
    void add_remembered(const Arguments& arguments);
    void add_extent(const Arguments& arguments, const QString& id);

    std::map<QString, VectorInput> vectors_;
    std::map<QString, std::vector<RasterInput>> rasters_;
    std::vector<Source> sources_;
};

}  // namespace potential
