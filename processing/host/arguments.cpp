#include "host/arguments.h"

namespace potential {

Json Arguments::value(const std::string& id) const {
    const Json preset = declared_.parameter(id).value("default", Json());
    return values_.value(id, preset.is_null() ? preset : Json(preset.dump()));
}

std::string Arguments::title(const std::string& id) const {
    return id + " (" + declared_.parameter(id)["label"].get<std::string>() + ')';
}

std::optional<double> Arguments::number(const std::string& id) const {
    const std::optional<std::string> given = text(id);
    if (!given) return {};
    const double read = number_of(*given);
    const double lowest = declared_.parameter(id).at("lowest");
    const double highest = declared_.parameter(id).at("highest");
    if (read >= lowest && read <= highest) return read;
    if (!gpm::known(read))
        fail("{} must be a plain number, with a point for decimals and no unit, but is \"{}\".", title(id), *given);
    fail("{} must be from {} to {}, but is {}.", title(id), lowest, highest, *given);
}

std::optional<Index> Arguments::count(const std::string& id) const {
    const std::optional<double> read = number(id);
    if (!read) return {};
    if (*read != std::floor(*read)) fail("{} must be a whole number, but is {}.", title(id), *text(id));
    return static_cast<Index>(*read);
}

std::optional<bool> Arguments::flag(const std::string& id) const {
    const std::optional<std::string> given = text(id);
    if (!given) return {};
    if (const std::optional<bool> truth = truth_of(*given)) return truth;
    fail("{} must be true or false, but is \"{}\".", title(id), *given);
}

std::optional<std::string> Arguments::text(const std::string& id) const {
    if (!has(id)) return {};
    const std::optional<gpm::Labels> items = list(id);
    if (items && items->size() != 1) fail("{} takes one value, but was given several.", title(id));
    return items ? items->front() : value(id).get<std::string>();
}

std::optional<gpm::Labels> Arguments::list(const std::string& id) const {
    const Json given = value(id);
    return given.is_array() ? std::optional(given.get<gpm::Labels>()) : std::nullopt;
}

gpm::Labels Arguments::texts(const std::string& id) const {
    gpm::Labels items = list(id) ? *list(id) : split(text(id).value_or(""), ';');
    std::erase(items, "");
    return items;
}

std::optional<FieldName> Arguments::field(const std::string& id) const {
    const std::optional<std::string> name = text(id);
    return name ? std::optional(FieldName{*name, title(id)}) : std::nullopt;
}

std::optional<Index> Arguments::option(const std::string& id) const {
    const std::optional<std::string> given = text(id);
    if (!given) return {};
    const gpm::Labels options = declared_.parameter(id).at("options");
    gpm::Labels numbered;
    for (Index index = 0; index < options.size(); ++index) {
        if (number_of(*given) == static_cast<double>(index)) return index;
        numbered.push_back(phrase("{}: {}", index, options[index]));
    }
    fail("{} must be the number of one of its options ({}), but is \"{}\".", title(id), joined(numbered, "; "), *given);
}

}  // namespace potential
