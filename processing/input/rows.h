// Reading a vector layer as people have it. Every algorithm reads through here.
#pragma once

#include <qgsfeature.h>

#include "framework/run.h"
#include "geo/metric_crs.h"
#include "input/text_file.h"

namespace potential {

/// The field's position, whatever its letter case or the spaces around it; -1 if there is none.
int find_field(const QgsFields& fields, const QString& name);

/// A layer's features, with its filter and selection applied.
class Rows {
public:
    /// A table without geometry gives points if it has longitude and latitude, and else an error that says how to load
    /// it.
    Rows(const VectorInput& input, Run& run);

    Index size() const { return features_.size(); }
    const QgsFeature& feature(Index row) const { return features_[row]; }
    const QgsFields& fields() const { return fields_; }
    const Crs& crs() const { return crs_; }
    const QString& title() const { return title_; }

    /// As find_field, but a name may also have been cut to a shapefile's ten letters.
    int find(const QString& name) const;
    /// -1 if none was chosen. Throws an error that lists the fields, if there is none of this name.
    int field(const std::optional<FieldName>& chosen) const;
    /// Unknown for NULL, its spellings and its codes. Throws an error that quotes a value which is no number or is
    /// ambiguous.
    gpm::Values numbers(int field) const;
    /// Empty for NULL.
    gpm::Labels labels(int field) const;
    /// The values of a field such as "id" or "name" that tells the rows apart, else their feature ids.
    gpm::Labels names() const;

    /// Unknown for an empty geometry. Throws an error for any but single points.
    Coordinates points() const;
    /// A feature's geometry in another CRS, flat and without curves. Throws an error if it cannot be put there.
    QgsGeometry geometry(Index row, const MetricCrs& metric, const Crs& crs) const;
    /// The same for all the features. Throws an error unless they are polygons.
    std::vector<QgsGeometry> polygons(const MetricCrs& metric, const Crs& crs) const;

private:
    gpm::Values as_written(int field) const;

    Run& run_;
    TextFile text_;
    std::vector<QgsFeature> features_;
    QgsFields fields_;
    Crs crs_;
    QString title_;
};

/// Refuses coordinates that cannot be what their CRS says, and warns where it says nothing.
void check_coordinates(const Coordinates& coordinates, const Crs& crs, const QString& title, Run& run);

}  // namespace potential
