#pragma once

#include "host/declarations.h"

namespace potential {

/// A field that the user chose, and the title of the parameter in which they did.
struct FieldName {
    std::string name;
    std::string parameter;
};

/// Reads parameters strictly. QGIS's own readers give 0 for "500m", true for "no", and 0 for what is unset.
/// Every function throws a fault for an id that the algorithm does not declare.
class Arguments {
public:
    /// `values` has a text, or a list of them, for each parameter that is set.
    Arguments(const Declarations& declared, const Json& values) : declared_(declared), values_(values) {}

    /// Whether it is set, or has a default.
    bool has(const std::string& id) const { return !value(id).is_null(); }
    std::optional<double> number(const std::string& id) const;
    std::optional<Index> count(const std::string& id) const;
    std::optional<bool> flag(const std::string& id) const;
    std::optional<std::string> text(const std::string& id) const;
    /// Empty unless it was given as a list.
    std::optional<gpm::Labels> list(const std::string& id) const;
    /// A list, or one text with semicolons between its items.
    gpm::Labels texts(const std::string& id) const;
    std::optional<FieldName> field(const std::string& id) const;

    template <class Enum>
    std::optional<Enum> choice(const std::string& id) const {
        const std::optional<Index> index = option(id);
        return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
    }

    /// The id and the label, for messages.
    std::string title(const std::string& id) const;
    const Declarations& declared() const { return declared_; }

private:
    Json value(const std::string& id) const;
    std::optional<Index> option(const std::string& id) const;

    const Declarations& declared_;
    const Json& values_;
};

}  // namespace potential
