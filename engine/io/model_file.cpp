#include "gpm/model_file.h"

#include <nlohmann/json.hpp>

#include "io/consistency.h"
#include "io/layout.h"

namespace gpm {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* format_name = "spatial-potential-model";
/// The format itself goes eight deep.
constexpr Index deepest_nesting = 16;
/// No object of the format has more members.
constexpr Index most_members = 64;
/// Parsed JSON takes 16 bytes a value, and more for each list and object.
constexpr Index most_values = 100'000'000;
constexpr Index most_containers = 2 * max_outlets + 8 * max_draws + 100'000;

template <class T>
constexpr bool is_list = false;
template <class T>
constexpr bool is_list<std::vector<T>> = true;
template <class T>
constexpr bool is_optional = false;
template <class T>
constexpr bool is_optional<std::optional<T>> = true;
using Pair = std::array<double, 2>;

template <class T>
Json to_json(const T& value) {
    if constexpr (std::is_enum_v<T>) {
        return static_cast<unsigned>(value);
    } else if constexpr (std::is_same_v<T, Point>) {
        return Json::array({value.x, value.y, value.z});
    } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string> || std::is_same_v<T, Pair>) {
        return Json(value);  // An unknown number is written as null.
    } else if constexpr (is_optional<T>) {
        return value ? to_json(*value) : Json();
    } else if constexpr (is_list<T>) {
        Json list = Json::array();
        for (const auto& item : value) list.push_back(to_json(item));
        return list;
    } else {
        Json object = Json::object();
        layout::all_members(value, model_format_version,
                            [&](const char* name, const auto& member) { object[name] = to_json(member); });
        return object;
    }
}

template <class T>
void from_json(const Json& json, const char* name, std::uint64_t version, T& value) {
    const auto require = [&](bool holds) {
        if (!holds) throw Error(std::string("Its \"") + name + "\" is missing or of the wrong kind.");
    };
    if constexpr (std::is_enum_v<T>) {
        require(json.is_number_unsigned() &&
                json.get<std::uint64_t>() <= static_cast<std::uint64_t>(layout::last<T>()));
        value = static_cast<T>(json.get<int>());
    } else if constexpr (std::is_same_v<T, double>) {
        require(json.is_number() || json.is_null());
        value = json.is_null() ? unknown : json.get<double>();
    } else if constexpr (std::is_same_v<T, bool>) {
        require(json.is_boolean());
        value = json.get<bool>();
    } else if constexpr (std::is_integral_v<T> || std::is_same_v<T, std::string>) {
        require(std::is_integral_v<T> ? json.is_number_unsigned() : json.is_string());
        value = json.get<T>();
    } else if constexpr (std::is_same_v<T, Point> || std::is_same_v<T, Pair>) {
        require(json.is_array() && json.size() == sizeof(T) / sizeof(double));
        for (Index k = 0; k < json.size(); ++k) from_json(json[k], name, version, value[k]);
    } else if constexpr (is_optional<T>) {
        value.reset();
        if (!json.is_null()) from_json(json, name, version, value.emplace());
    } else if constexpr (is_list<T>) {
        require(json.is_array() && json.size() <= max_outlets);
        for (const Json& item : json) from_json(item, name, version, value.emplace_back());
    } else {
        require(json.is_object());
        layout::all_members(value, version, [&](const char* key, auto& member) {
            if (!json.contains(key)) throw Error(std::string("Its \"") + key + "\" is missing.");
            from_json(json[key], key, version, member);
        });
    }
}

/// Walks the text once, without building anything, so that no shape of it can exhaust the stack or the memory.
void check_shape(std::string_view text) {
    Indices members;
    Index values = 0;
    Index containers = 0;
    bool in_string = false;
    for (Index i = 0; i < text.size(); ++i) {
        const char letter = text[i];
        if (in_string && letter == '\\') ++i;
        if (letter == '"') in_string = !in_string;
        if (in_string) continue;
        if (letter == '[' || letter == '{') {
            members.push_back(0);
            ++containers;
        }
        if ((letter == ']' || letter == '}') && !members.empty()) members.pop_back();
        if (letter == ',') ++values;
        if (members.size() > deepest_nesting) throw Error("It is nested too deeply.");
        if (values > most_values || containers > most_containers ||
            (letter == ':' && !members.empty() && ++members.back() > most_members)) {
            throw Error("It holds more values than any model does.");
        }
    }
}

}  // namespace

std::string write_model(const Model& model) {
    Json json{{"format", format_name}, {"version", model_format_version}};
    layout::members(model, [&](const char* name, const auto& member) { json[name] = to_json(member); });
    return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

Model read_model(std::string_view text) {
    if (text.size() > max_model_bytes) throw Error("The model file is over 1 GB, which no model is.");
    if (text.find(std::string("\"") + format_name + "\"") == std::string_view::npos) {
        throw Error("This is not a Spatial Potential model file. Make one with the fit algorithm.");
    }
    Model model;
    std::uint64_t version = 0;
    try {
        check_shape(text);
        const Json json = Json::parse(text, nullptr, false);
        if (!json.is_object() || json.value("format", Json()) != format_name)
            throw Error("It is cut short, or is not valid JSON.");
        from_json(json.value("version", Json()), "version", 0, version);
        if (version == 0) throw Error("Its version cannot be right.");
        if (version <= model_format_version) {
            from_json(json, "model", version, model);
            if (version == 1) model.fit.options.kinds = Kinds::equal;
            if (version <= 2) model.fit.options.priors = false;
            check_consistency(model);
        }
    } catch (const Error& error) {
        throw Error(std::string("The model file is damaged. ") + error.what() + " Fit the model again.");
    }
    if (version > model_format_version) {
        throw Error("The model file is from a newer release of Spatial Potential (format " + std::to_string(version) +
                    "; this one reads up to " + std::to_string(model_format_version) + "). Upgrade the plugin.");
    }
    return model;
}

Provenance read_provenance(std::string_view text) {
    Provenance provenance;
    std::uint64_t version = model_format_version;
    const auto keep = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth == 1 && event == Json::parse_event_t::value && parsed.is_number_unsigned()) version = parsed;
        if (depth == 1 && event == Json::parse_event_t::object_end && parsed.contains("crs"))
            from_json(parsed, "provenance", version, provenance);
        return depth != 1 || event != Json::parse_event_t::key || parsed == "provenance" || parsed == "version";
    };
    try {
        check_shape(text);
        std::ignore = Json::parse(text, keep, false);
    } catch (const Error&) {
        return {};
    }
    return provenance;
}

}  // namespace gpm
