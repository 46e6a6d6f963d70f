#pragma once

#include <map>

#include "gpm/model_file.h"
#include "host/arguments.h"
#include "host/crs.h"

namespace potential {

struct Field {
    std::string name;
    std::string folded_name;
    bool is_numeric = false;
    bool is_date = false;
};

struct VectorInput {
    std::string id;     ///< The parameter's, by which the host knows the layer.
    std::string title;  ///< The parameter's, for messages.
    Crs crs;            ///< None for a placeholder too.
    std::vector<Field> fields;
    bool is_table = false;  ///< It has no geometry.
    gpm::LayerSource origin;
    bool has_cut_heading = false;  ///< It is a CSV, of whose heading GDAL has read only the first line.
    std::string name;              ///< Set for one of several layers, and unlike the others'.

    gpm::Labels field_names() const;
};

struct RasterInput {
    std::string name;
    Index number = 0;  ///< By which the host knows it.
    Crs crs;
    gpm::LayerSource origin;
};

struct Extent {
    Box box;
    Crs crs;  ///< None if none came with it.
};

/// The layers that the host has found for a run's parameters.
class Layers {
public:
    Layers(const Arguments& arguments, const Json& found);

    /// Null if the parameter is unset.
    const VectorInput* vector(const std::string& id) const;
    /// Both give none if it is unset.
    const std::vector<VectorInput>& vectors(const std::string& id) const { return vector_lists_.at(id); }
    const std::vector<RasterInput>& rasters(const std::string& id) const;

    std::optional<Extent> extent;
    Crs target_crs;

private:
    std::map<std::string, std::optional<VectorInput>> vectors_;
    std::map<std::string, std::vector<VectorInput>> vector_lists_;
    std::map<std::string, std::vector<RasterInput>> rasters_;
};

Json origin_json(const gpm::LayerSource& origin);

}  // namespace potential
