// What a line's attributes say of it, by the conventions of OpenStreetMap.
#pragma once

#include "gpm/model_file.h"
#include "host/run.h"

namespace potential {

struct StreetKind {
    bool is_street = true;
    bool is_classed = false;
    bool has_limited_access = false;
    double own_speed = gpm::unknown;    ///< In km/h, as is the next.
    double usual_speed = gpm::unknown;  ///< For want of its own.
};

class StreetTags {
public:
    /// Throws an error if the layer lacks the speed field.
    StreetTags(const VectorInput& input, const gpm::StreetSource& source, const Host& host);

    /// Those to be read.
    const std::vector<int>& fields() const { return fields_; }
    /// For each row of those fields' values. `counts` has the number of lines with each.
    std::vector<StreetKind> kinds(const std::vector<gpm::Labels>& rows, const gpm::Indices& counts) const;

private:
    /// In lower case, from the field of that name or else from among GDAL's other tags. Empty if there is none.
    std::string tag(const gpm::Labels& row, const std::string& name) const;
    std::string street_class(const gpm::Labels& row) const;

    const gpm::StreetSource& source_;
    std::string speed_tag_;
    std::vector<int> fields_;
    gpm::Labels names_;  // Of those fields.
};

}  // namespace potential
