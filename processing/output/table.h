#pragma once

#include "input/rows.h"
#include "output/styles.h"

namespace potential {

/// A vector output, built column by column. The host fits it to the format that it goes to.
class Table {
public:
    enum Geometry { lines, polygons, multipolygons };

    /// For a row that has none of an input's fields.
    static constexpr Index no_row = gpm::max_outlets;

    /// Without geometry.
    explicit Table(Index rows);
    Table(const Coordinates& points, const Crs& crs);
    Table(const std::vector<Shape>& shapes, Geometry geometry, const Crs& crs);
    /// Some of a layer's features, as points, with their fields.
    Table(const Rows& rows, const gpm::Indices& chosen);

    /// Puts the fields of these of a layer's rows first. The host copies them.
    Table& fields_of(const Rows& rows, const gpm::Indices& chosen);
    /// An unknown number is NULL. An input's field of the same name is renamed, since these names are promised.
    Table& numbers(const std::string& name, const gpm::Values& values);
    Table& integers(const std::string& name, const gpm::Values& values);
    /// A label that is empty, or past the list's end, is NULL.
    Table& labels(const std::string& name, gpm::Labels values);
    Table& intervals(const std::string& low, const std::string& high, const std::vector<gpm::Interval>& values);
    /// Adds 1, 2, 3...
    Table& ranks(const std::string& name = "rank");
    /// Whether a column of this name was added.
    bool has(const std::string& name) const;

    /// Does nothing if the output is not wanted.
    void write(const std::string& id, Run& run, const Style& style = {}) const;

private:
    Json& add_column(const std::string& name, const char* type, Json values);

    Index size_;
    Json table_;
};

}  // namespace potential
