#pragma once

#include "input/problems.h"
#include "input/rows.h"

namespace potential {

/// The fields that not every algorithm asks for.
struct OutletFields {
    std::optional<FieldName> id;
    std::optional<FieldName> owner;
    std::optional<FieldName> period;
    std::optional<FieldName> attractiveness;
    std::optional<FieldName> opened;
    std::optional<FieldName> name;
    std::optional<double> as_of;  ///< The date of the latest volumes, in years, where the periods do not give it.
};

struct OutletLayer {
    gpm::Outlets outlets;
    gpm::Provenance provenance;
    gpm::Indices latest;       ///< The outlets' rows of the latest period.
    gpm::Indices latest_rows;  ///< For each of those, its first row in the layer.
    bool has_sums = false;     ///< Some outlet has several rows in a period.
    Problems problems;
};

/// Reads FIELD, HISTORY_FIELDS, ATTRIBUTES and these fields. The outlets have no covariates yet.
OutletLayer read_outlets(const Rows& rows, const OutletFields& fields, Run& run);

}  // namespace potential
