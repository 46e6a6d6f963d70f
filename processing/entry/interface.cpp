// The functions of spatial_potential.h. This is the one place where exceptions become errors.
#include <cstring>
#include <set>

#include "algorithms/tools.h"

namespace potential {
namespace {

Json outcome_of(const std::function<Json()>& work) {
    try {
        return work();
    } catch (const gpm::Cancelled&) {
        return {{"error", "Cancelled."}};
    } catch (const std::bad_alloc&) {
        return {{"error",
                 "There is not enough memory. Use a larger pixel size, fewer simulations (DRAWS), or the approximation "
                 "by blocks."}};
    } catch (const std::exception& error) {
        return {{"error", error.what()}};
    }
}

char* reply(const std::function<Json()>& work) {
    try {
        const std::string text = json_text(outcome_of(work));
        return static_cast<char*>(std::memcpy(new char[text.size() + 1], text.c_str(), text.size() + 1));
    } catch (...) {
        return nullptr;
    }
}

Json describe_group(Group group) {
    switch (group) {
        case Group::model:
            return {{"id", "model"}, {"name", "Model and map"}};
        case Group::decide:
            return {{"id", "decide"}, {"name", "Plan openings and closures"}};
        case Group::prepare:
            return {{"id", "prepare"}, {"name", "Prepare data"}};
    }
    return {};
}

Json describe_tools() {
    Json tools = Json::array();
    for (const Tool& tool : all_tools()) {
        Declarations declared;
        tool.declare(declared);
        tools.push_back({{"id", tool.id},
                         {"name", tool.name},
                         {"group", describe_group(tool.group)},
                         {"summary", tool.summary},
                         {"help", tool.help},
                         {"tags", split(tool.tags, ',')},
                         {"parameters", declared.parameters()},
                         {"results", declared.results()}});
    }
    return {{"tools", tools}};
}

Json run_tool(const std::string& id, const Json& given, PotentialHost& callbacks) {
    const std::vector<Tool> tools = all_tools();
    const auto tool = std::find_if(tools.begin(), tools.end(), [&](const Tool& one) { return one.id == id; });
    if (tool == tools.end()) fail("Spatial Potential has no algorithm \"{}\".", id);
    Declarations declared;
    tool->declare(declared);
    Host host(callbacks);
    const Arguments arguments(declared, given.at("values"));
    const Layers layers(arguments, given.at("layers"));
    Outputs outputs(declared, given.at("outputs"), host);
    Run run{arguments, layers, outputs, host, host.progress()};
    gpm::with_threads(given.at("threads"), [&] { tool->run(run); });
    return {{"results", outputs.results()}};
}

Json layers_of_model(std::string_view text) {
    const gpm::Provenance provenance = gpm::read_provenance(text);
    Json rasters = Json::array();
    for (const gpm::LayerSource& raster : provenance.rasters) rasters.push_back(origin_json(raster));
    return {{"rasters", rasters}, {"streets", provenance.streets ? origin_json(provenance.streets->layer) : Json()}};
}

Json owners_of_model(std::string_view text) {
    const gpm::Labels all = gpm::read_model(text).fit.outlets.owners;
    std::set<std::string> owners(all.begin(), all.end());
    owners.erase("");
    return {{"owners", owners}};
}

}  // namespace
}  // namespace potential

int potential_interface_version() {
    return POTENTIAL_INTERFACE_VERSION;
}

char* potential_describe() {
    return potential::reply(potential::describe_tools);
}

char* potential_run(const char* tool, const char* arguments, PotentialHost* host) {
    return potential::reply([&] { return potential::run_tool(tool, potential::Json::parse(arguments), *host); });
}

char* potential_model_layers(const char* text, size_t size) {
    return potential::reply([&] { return potential::layers_of_model({text, size}); });
}

char* potential_model_owners(const char* text, size_t size) {
    return potential::reply([&] { return potential::owners_of_model({text, size}); });
}

void potential_free(char* json) {  // NOLINT(readability-non-const-parameter): as C's own free takes it
    delete[] json;
}
