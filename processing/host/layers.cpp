#include "host/layers.h"

namespace potential {
namespace {

gpm::LayerSource origin_of(const Json& json) {
    return {.name = json.at("name"), .id = json.at("id"), .file = json.at("file"), .table = json.at("table")};
}

VectorInput vector_of(const std::string& id, const std::string& title, const Json& json) {
    VectorInput input{id, title, json.at("crs"), {}, json.at("is_table"), origin_of(json.at("origin"))};
    for (const Json& field : json.at("fields"))
        input.fields.push_back(
            {field.at("name"), field.at("folded_name"), field.at("is_numeric"), field.at("is_date")});
    input.has_cut_heading = json.at("has_cut_heading");
    return input;
}

}  // namespace

Json origin_json(const gpm::LayerSource& origin) {
    return {{"id", origin.id}, {"file", origin.file}, {"relative_file", origin.relative_file}, {"table", origin.table}};
}

gpm::Labels VectorInput::field_names() const {
    gpm::Labels names;
    for (const Field& field : fields) names.push_back(field.name);
    return names;
}

Layers::Layers(const Arguments& arguments, const Json& found) {
    for (const Json& parameter : arguments.declared().parameters()) {
        const std::string id = parameter["id"];
        const std::string kind = parameter["kind"];
        const Json given = found.value(id, Json());
        if (kind == "features") {
            vectors_[id] = given.is_null() ? std::nullopt : std::optional(vector_of(id, arguments.title(id), given));
        } else if (kind == "layers") {
            std::vector<VectorInput>& inputs = vector_lists_[id];
            for (const Json& one : given) {
                const std::string name = one.at("name");
                inputs.emplace_back(vector_of(one.at("id"), phrase("The layer \"{}\" of {}", name, id), one)).name =
                    name;
            }
        } else if (kind == "raster" || kind == "rasters") {
            std::vector<RasterInput>& inputs = rasters_[id];
            for (const Json& one : given)
                inputs.push_back({one.at("name"), one.at("number"), one.at("crs"), origin_of(one.at("origin"))});
        } else if (kind == "extent" && !given.is_null()) {
            extent = {{given.at("west"), given.at("south"), given.at("east"), given.at("north")}, given.at("crs")};
        } else if (kind == "crs" && !given.is_null()) {
            target_crs = given;
        }
    }
}

const std::vector<RasterInput>& Layers::rasters(const std::string& id) const {
    if (!rasters_.contains(id)) throw fault("this algorithm declares no rasters as " + id);
    return rasters_.at(id);
}

const VectorInput* Layers::vector(const std::string& id) const {
    if (!vectors_.contains(id)) throw fault("this algorithm declares no layer as " + id);
    const std::optional<VectorInput>& input = vectors_.at(id);
    return input ? &*input : nullptr;
}

}  // namespace potential
