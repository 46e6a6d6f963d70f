// Reading a vector layer as people have it. Every algorithm reads through here.
#pragma once

#include "geo/metric_crs.h"
#include "geo/shape.h"
#include "host/run.h"

namespace potential {

/// The field's position, whatever its letter case or the spaces around it; -1 if there is none.
int find_field(const std::vector<Field>& fields, const std::string& name, const Host& host);

/// A layer's features, with its filter and selection applied.
class Rows {
public:
    enum class Need { places, nothing };
    /// A table without geometry gives points if it has longitude and latitude, and else an error that says how to load
    /// it. If `nothing` is needed, its points are unknown instead, and the layer may be empty.
    Rows(const VectorInput& input, Run& run, Need need = Need::places);
    /// Some of them, in ascending order, to read from. A Table cannot copy their fields.
    Rows subset(const gpm::Indices& chosen) const;

    Index size() const { return feature_ids_.size(); }
    std::int64_t feature_id(Index row) const { return feature_ids_[row]; }
    const std::string& id() const { return input_.id; }
    const std::vector<Field>& fields() const { return input_.fields; }
    const Crs& crs() const { return crs_; }
    const std::string& title() const { return input_.title; }
    const Host& host() const { return run_.host; }

    /// As find_field, but a name may also have been cut to a shapefile's ten letters.
    int find(const std::string& name) const;
    /// -1 if none was chosen. Throws an error that lists the fields, if there is none of this name.
    int field(const std::optional<FieldName>& chosen) const;
    /// Unknown for NULL, its spellings and its codes. Throws an error that quotes a value which is no number or is
    /// ambiguous. The rows that hold a code are added to `coded`.
    gpm::Values numbers(int field, gpm::Indices* coded = nullptr) const;
    /// The same for sums of money, in which no value is a code.
    gpm::Values amounts(int field) const;
    /// Empty for NULL.
    gpm::Labels labels(int field) const;
    /// A field such as "id" or "name" that tells the rows apart; -1 if there is none.
    int naming_field() const;
    gpm::Labels feature_numbers() const;
    /// The values of the naming field, else the features' numbers.
    gpm::Labels names() const;

    /// Unknown for an empty geometry. Throws an error for any but single points.
    Coordinates points() const;
    /// Each row's geometry as it is.
    void for_each_shape(const std::function<void(Index, Shape)>& take) const;
    /// The same in another CRS, and if `make_valid` is set, with no polygon that crosses itself. Throws an error if one
    /// cannot be put there.
    void for_each_shape(const MetricCrs& metric, const Crs& crs, bool make_valid,
                        const std::function<void(Index, Shape)>& take) const;
    /// Those that are not empty. Throws an error unless they are polygons.
    std::vector<Shape> polygons(const MetricCrs& metric, const Crs& crs) const;

private:
    gpm::Values as_written(int field, gpm::Values (*read_text)(const gpm::Labels&)) const;

    /// With these further details of the question.
    void read_shapes(Json details, const std::function<void(Index, Shape)>& take) const;

    Run& run_;
    const VectorInput& input_;
    Crs crs_;
    std::vector<std::int64_t> feature_ids_;
    std::optional<gpm::Indices> chosen_;  // Among the rows that the host has.
    Coordinates degrees_;                 // Of a table without geometry.
};

/// Refuses coordinates that cannot be what their CRS says, and warns where it says nothing.
void check_coordinates(const Coordinates& coordinates, const Crs& crs, const std::string& title, Run& run);

}  // namespace potential
