// A fit as JSON. docs/model-file.md describes the format.
#pragma once

#include <string_view>

#include "gpm/fit.h"

namespace gpm {

inline constexpr int model_format_version = 3;
inline constexpr Index max_model_bytes = 1'000'000'000;

/// Where to find one of the fit's layers again. Any member may be empty.
struct LayerSource {
    std::string name;
    std::string id;             ///< In the caller's project.
    std::string file;           ///< A local one.
    std::string relative_file;  ///< The same, from the model file's folder.
    std::string table;          ///< Within the file.
};

struct StreetSource {
    LayerSource layer;
    std::string speed_field;
    Streets::Summary summary;
    /// Whether OpenStreetMap's tags count. If not, as before format 3, every line is a street that can be entered
    /// anywhere, and one without a speed has the median.
    bool reads_tags = false;
    std::optional<double> default_speed;  ///< In km/h.
    Index features = 0;                   ///< The layer's, or 0 if that is not known.
};

/// What the caller needs in order to put new places and outlets in the fit's terms.
struct Provenance {
    std::string crs;             ///< Of Outlets::coordinates, as WKT. Empty if there was none.
    bool geocentric = false;     ///< Whether places are geocentric...
    double metres_per_unit = 1;  ///< ...or else the coordinates times this.
    std::string volume_field;
    std::string id_field;
    std::string owner_field;
    bool nodata_as_zero = false;          ///< Whether a raster's cells without data were read as 0.
    std::vector<LayerSource> rasters;     ///< One per covariate, or none.
    std::optional<StreetSource> streets;  ///< If set, the fit means nothing without Outlets::streets.
    /// Whether the outlets' ids are the numbers of their features, for want of a field that tells them apart. Before
    /// format 3 it is false, and `id_field` is empty unless the user chose it.
    bool numbered = false;
    std::string name_field;
    std::string unit;  ///< Of the volumes, if the user gave one.

    const std::string& unit_or_field() const { return unit.empty() ? volume_field : unit; }
};

struct Model {
    Fit fit;
    Provenance provenance;
};

std::string write_model(const Model& model);

/// Throws an Error that says whether the text is damaged, foreign or from a newer release.
Model read_model(std::string_view text);

/// That part alone. It is written first, so the start of the text will do. The default if there is none to be read.
Provenance read_provenance(std::string_view text);

}  // namespace gpm
