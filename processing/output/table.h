#pragma once

#include <qgsgeometry.h>

#include "input/rows.h"

namespace potential {

/// A vector output, built column by column.
class Table {
public:
    /// Without geometry.
    explicit Table(Index rows);
    Table(const Coordinates& points, const Crs& crs);
    Table(const std::vector<QgsGeometry>& geometries, compat::Wkb type, const Crs& crs);
    /// Some of a layer's features, as points, with their fields.
    Table(const Rows& rows, const gpm::Indices& chosen);
    /// All of a layer's features, with their fields and these geometries.
    Table(const Rows& rows, const std::vector<QgsGeometry>& geometries, compat::Wkb type, const Crs& crs);

    /// An unknown number is NULL. An earlier field of the same name is renamed, since these names are promised.
    Table& numbers(const QString& name, const gpm::Values& values);
    Table& integers(const QString& name, const gpm::Values& values);
    /// A label that is empty, or past the list's end, is NULL.
    Table& labels(const QString& name, const gpm::Labels& values);
    Table& intervals(const QString& low, const QString& high, const std::vector<gpm::Interval>& values);
    /// Adds `rank`: 1, 2, 3...
    Table& ranks();

    /// Does nothing if the output is not wanted.
    void write(const QString& id, Run& run, Style style = {}) const;

private:
    void add_field(const QString& name, compat::FieldType type, const std::function<QVariant(Index)>& value);
    void rename_aside(int field);
    /// Whether there is such a field, with these values wherever they are known.
    bool holds(int field, const std::function<double(Index)>& value) const;
    void add_coordinates();
    /// Renames the fields that the format cannot hold, and gives the geometry as fields if it holds none.
    void fit_to(const QString& format);

    QgsFields fields_;
    compat::Wkb type_ = compat::Wkb::NoGeometry;
    Crs crs_;
    std::vector<QgsGeometry> geometries_;
    std::vector<QgsAttributes> attributes_;
    std::vector<Style> field_styles_;
};

}  // namespace potential
