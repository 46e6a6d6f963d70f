#pragma once

#include <functional>
#include <utility>

#include "host/host.h"

namespace potential {

/// Declares an algorithm's parameters and results. Names are a public interface: add to them, and never rename.
class Declarations {
public:
    struct Name {
        const char* id;
        std::string label;
        std::string help;
    };
    enum Need { required, optional };
    enum Made { by_default, on_request };
    enum Geometry { points, lines, polygons, any_geometry, table };

    /// The next parameter is an advanced one.
    Declarations& advanced() {
        advanced_ = true;
        return *this;
    }
    /// The next parameter came after a release. It is optional, so that graphical models without it stay valid.
    Declarations& added() {
        added_ = true;
        return *this;
    }
    /// All those that the function declares are.
    void all_advanced(const std::function<void()>& declare) {
        const bool before = std::exchange(all_advanced_, true);
        declare();
        all_advanced_ = before;
    }

    void features(const Name& name, Geometry geometry, Need need) {
        add(name, "features", need, {{"geometry", name_of(geometry)}});
    }
    void layers(const Name& name) { add(name, "layers", required); }
    void map_layer(const Name& name) { add(name, "map_layer", optional); }
    void field(const Name& name, Need need, const char* layer = "INPUT") {
        add(name, "field", need, {{"layer", layer}});
    }
    void fields(const Name& name) { add(name, "fields", optional, {{"layer", "INPUT"}}); }
    void raster(const Name& name) { add(name, "raster", required); }
    void rasters(const Name& name) { add(name, "rasters", optional); }
    void choice(const Name& name, const gpm::Labels& options, int preset) {
        add(name, "choice", required, {{"options", options}, {"default", preset}});
    }
    void flag(const Name& name, bool preset) { add(name, "flag", required, {{"default", preset}}); }
    /// Optional if there is no preset. The reader refuses values outside the limits.
    void number(const Name& name, std::optional<double> preset, gpm::Interval limits) {
        add(name, "number", preset ? required : optional,
            {{"default", preset ? Json(*preset) : Json()}, {"lowest", limits.low}, {"highest", limits.high}});
    }
    void integer(const Name& name, std::optional<Index> preset, Index lowest, Index highest) {
        add(name, "integer", preset ? required : optional,
            {{"default", preset ? Json(*preset) : Json()}, {"lowest", lowest}, {"highest", highest}});
    }
    void metres(const Name& name, std::optional<double> preset = {}) { number(name, preset, {0, 1e9}); }
    void text(const Name& name) { add(name, "text", optional); }
    /// Text, for which a dialog offers the owners in MODEL.
    void owner(const Name& name) { add(name, "owner", optional); }
    void pairs(const Name& name, const gpm::Labels& headers) { add(name, "pairs", optional, {{"headers", headers}}); }
    void extent(const Name& name) { add(name, "extent", optional); }
    void crs(const Name& name) { add(name, "crs", optional); }
    void model_file(const Name& name) { add(name, "model_file", required); }

    void raster_output(const Name& name, Made made) { add_output(name, "raster_output", made); }
    void feature_output(const Name& name, Geometry geometry, Made made) {
        add_output(name, "feature_output", made, {{"geometry", name_of(geometry)}});
    }
    void report_output(const Name& name, Made made) { add_output(name, "report_output", made); }
    void model_output(const Name& name, Made made) { add_output(name, "model_output", made); }
    void number_output(const char* id, const std::string& label) { add_result(id, "number", label); }
    void text_output(const char* id, const std::string& label) { add_result(id, "text", label); }

    const Json& parameters() const { return parameters_; }
    const Json& results() const { return results_; }
    /// Both throw a fault if there is none of this id.
    const Json& parameter(const std::string& id) const { return find(parameters_, id); }
    const Json& result(const std::string& id) const { return find(results_, id); }

private:
    static const char* name_of(Geometry geometry) {
        return std::array{"points", "lines", "polygons", "any", "table"}.at(geometry);
    }

    static const Json& find(const Json& list, const std::string& id) {
        const auto found = std::find_if(list.begin(), list.end(), [&](const Json& one) { return one["id"] == id; });
        if (found == list.end()) throw fault("this algorithm does not declare " + id);
        return *found;
    }

    void add(const Name& name, const char* kind, Need need, Json details = Json::object()) {
        details.update({{"id", name.id},
                        {"label", name.label},
                        {"help", name.help},
                        {"kind", kind},
                        {"optional", std::exchange(added_, false) || need == optional},
                        {"advanced", std::exchange(advanced_, false) || all_advanced_}});
        parameters_.push_back(std::move(details));
    }
    void add_output(const Name& name, const char* kind, Made made, Json details = Json::object()) {
        details["by_default"] = made == by_default;
        add(name, kind, optional, std::move(details));
    }
    void add_result(const char* id, const char* kind, const std::string& label) {
        results_.push_back({{"id", id}, {"kind", kind}, {"label", label}});
    }

    Json parameters_ = Json::array();
    Json results_ = Json::array();
    bool advanced_ = false;
    bool added_ = false;
    bool all_advanced_ = false;
};

}  // namespace potential
