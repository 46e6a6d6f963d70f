#pragma once

#include <qgsprocessingalgorithm.h>
#include <qgsprocessingcontext.h>

#include <optional>

#include "framework/text.h"

namespace potential {

/// A field that the user chose, and the title of the parameter in which they did.
struct FieldName {
    QString name;
    QString parameter;
};

/// The fault of code that asks for a parameter or an output which its algorithm does not have.
inline std::logic_error undeclared(const QString& id) {
    return std::logic_error("Spatial Potential has a fault: this algorithm does not declare " + id.toStdString() + '.');
}

/// Reads parameters strictly. QGIS's own readers give 0 for "500m", true for "no", and 0 for what is unset.
class Arguments {
public:
    Arguments(const QgsProcessingAlgorithm& algorithm, const QVariantMap& values, QgsProcessingContext& context)
        : algorithm_(algorithm), values_(values), context_(context) {}

    /// Throws if the algorithm does not declare it, as every function here does.
    const QgsProcessingParameterDefinition& definition(const QString& id) const;
    /// As given, else the default; invalid if unset or empty.
    QVariant value(const QString& id) const;
    bool has(const QString& id) const { return value(id).isValid(); }

    std::optional<double> number(const QString& id) const;
    std::optional<Index> count(const QString& id) const;
    std::optional<bool> flag(const QString& id) const;
    std::optional<QString> text(const QString& id) const;
    /// A list, or one text with semicolons between its items.
    QStringList texts(const QString& id) const;
    std::optional<FieldName> field(const QString& id) const;

    template <class Enum>
    std::optional<Enum> choice(const QString& id) const {
        const std::optional<int> index = option(id);
        return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
    }

    /// The id and the label, for messages.
    QString title(const QString& id) const;

    const QgsProcessingAlgorithm& algorithm() const { return algorithm_; }
    const QVariantMap& values() const { return values_; }
    QgsProcessingContext& context() const { return context_; }

private:
    std::optional<int> option(const QString& id) const;

    const QgsProcessingAlgorithm& algorithm_;
    const QVariantMap& values_;
    QgsProcessingContext& context_;
};

inline bool is_list(const QVariant& value) {
    return value.userType() == QMetaType::QVariantList || value.userType() == QMetaType::QStringList;
}

}  // namespace potential
