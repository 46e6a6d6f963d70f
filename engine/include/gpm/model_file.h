// A fit as JSON. docs/model-file.md describes the format.
#pragma once

#include <string_view>

#include "gpm/fit.h"

namespace gpm {

inline constexpr int model_format_version = 2;
inline constexpr Index max_model_bytes = 1'000'000'000;

/// What the caller needs in order to put new places and outlets in the fit's terms.
struct Provenance {
    std::string crs;             ///< Of Outlets::coordinates, as WKT. Empty if there was none.
    bool geocentric = false;     ///< Whether places are geocentric...
    double metres_per_unit = 1;  ///< ...or else the coordinates times this.
    std::string volume_field;
    std::string id_field;
    std::string owner_field;
    bool nodata_as_zero = false;  ///< Whether a raster's cells without data were read as 0.
};

struct Model {
    Fit fit;
    Provenance provenance;
};

std::string write_model(const Model& model);

/// Throws an Error that says whether the text is damaged, foreign or from a newer release.
Model read_model(std::string_view text);

}  // namespace gpm
