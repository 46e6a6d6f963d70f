// Reading a vector layer as people have it. Every algorithm reads through here.
#pragma once

#include <qgsfeature.h>

#include "input/frame.h"
#include "support/run.h"

namespace potential {

/// The field's position, whatever its letter case or the spaces around it; -1 if there is none.
int find_field(const QgsFields& fields, const QString& name);

/// A layer's features, with its filter and selection applied.
class Rows {
public:
    /// Throws an error that says how to load a table without geometry.
    Rows(const VectorInput& input, Run& run);

    Index size() const { return features_.size(); }
    const QgsFeature& feature(Index row) const { return features_[row]; }
    const QgsFields& fields() const { return fields_; }
    const Crs& crs() const { return crs_; }
    const QString& title() const { return title_; }

    /// Throws an error that names the parameter and lists the fields, if there is none of this name.
    int field(const QString& name, const QString& parameter) const;
    /// Unknown for NULL and its spellings. Throws an error that quotes a value which is no number or is ambiguous.
    gpm::Values numbers(int field) const;
    /// Empty for NULL.
    gpm::Labels labels(int field) const;
    /// The values of a field such as "id" or "name" that tells the rows apart, else their feature ids.
    gpm::Labels names() const;

    /// Unknown for an empty geometry. Throws an error for any but single points.
    Coordinates points() const;

private:
    std::vector<QgsFeature> features_;
    QgsFields fields_;
    Crs crs_;
    QString title_;
};

/// Refuses coordinates that cannot be what their CRS says, and warns where it says nothing.
void check_coordinates(const Coordinates& coordinates, const Crs& crs, const QString& title, Run& run);

}  // namespace potential
