#pragma once

#include <qgsprocessingalgorithm.h>
#include <qgsprocessingcontext.h>

#include <optional>

#include "support/text.h"

namespace potential {

/// Reads parameters strictly. QGIS's own readers give 0 for "500m", true for "no", and 0 for what is unset.
/// A parameter that the algorithm does not declare counts as unset.
class Arguments {
public:
    Arguments(const QgsProcessingAlgorithm& algorithm, const QVariantMap& values, QgsProcessingContext& context)
        : algorithm_(algorithm), values_(values), context_(context) {}

    /// As given, else the default; invalid if unset or empty.
    QVariant value(const QString& id) const;
    bool has(const QString& id) const { return value(id).isValid(); }

    std::optional<double> number(const QString& id) const;
    std::optional<Index> count(const QString& id) const;
    std::optional<bool> flag(const QString& id) const;
    std::optional<QString> text(const QString& id) const;
    /// A list, or one text with semicolons between its items.
    QStringList texts(const QString& id) const;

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
