#include "framework/arguments.h"

#include <qgsproperty.h>

namespace potential {

const QgsProcessingParameterDefinition& Arguments::definition(const QString& id) const {
    const QgsProcessingParameterDefinition* found = algorithm_.parameterDefinition(id);
    if (found == nullptr) throw undeclared(id);
    return *found;
}

QVariant Arguments::value(const QString& id) const {
    const QVariant preset = definition(id).defaultValue();
    QVariant given = values_.value(id);
    if (given.userType() == qMetaTypeId<QgsProperty>())
        given = given.value<QgsProperty>().value(context_.expressionContext());
    const bool empty = given.isNull() ||
                       (given.userType() == QMetaType::QString && given.toString().trimmed().isEmpty()) ||
                       (is_list(given) && given.toList().isEmpty());
    return empty ? preset : given;
}

QString Arguments::title(const QString& id) const {
    return id + " (" + definition(id).description() + ')';
}

std::optional<double> Arguments::number(const QString& id) const {
    const QVariant given = value(id);
    if (!given.isValid()) return {};
    bool valid = false;
    const double read = given.toDouble(&valid);
    if (!valid || !std::isfinite(read)) {
        fail(QObject::tr("%1 must be a plain number, with a point for decimals and no unit, but is \"%2\"."), title(id),
             given.toString());
    }
    const auto* limits = dynamic_cast<const QgsProcessingParameterNumber*>(&definition(id));
    if (limits != nullptr && (read < limits->minimum() || read > limits->maximum())) {
        fail(QObject::tr("%1 must be from %2 to %3, but is %4."), title(id), limits->minimum(), limits->maximum(),
             given.toString());
    }
    return read;
}

std::optional<Index> Arguments::count(const QString& id) const {
    const std::optional<double> read = number(id);
    if (!read) return {};
    if (*read != std::floor(*read))
        fail(QObject::tr("%1 must be a whole number, but is %2."), title(id), value(id).toString());
    return static_cast<Index>(*read);
}

std::optional<bool> Arguments::flag(const QString& id) const {
    const std::optional<QString> given = text(id);
    if (!given) return {};
    if (const std::optional<bool> truth = truth_of(*given)) return truth;
    fail(QObject::tr("%1 must be true or false, but is \"%2\"."), title(id), *given);
}

std::optional<QString> Arguments::text(const QString& id) const {
    const QVariant given = value(id);
    if (!given.isValid()) return {};
    if (is_list(given) && given.toList().size() > 1)
        fail(QObject::tr("%1 takes one value, but was given several."), title(id));
    return is_list(given) ? given.toList().value(0).toString() : given.toString();
}

QStringList Arguments::texts(const QString& id) const {
    const QVariant given = value(id);
    QStringList items = is_list(given) ? given.toStringList() : given.toString().split(';');
    items.removeAll(QString());
    return items;
}

std::optional<FieldName> Arguments::field(const QString& id) const {
    const std::optional<QString> name = text(id);
    return name ? std::optional(FieldName{*name, title(id)}) : std::nullopt;
}

std::optional<int> Arguments::option(const QString& id) const {
    const std::optional<QString> given = text(id);
    if (!given) return {};
    const QStringList options = dynamic_cast<const QgsProcessingParameterEnum&>(definition(id)).options();
    QStringList numbered;
    for (int index = 0; index < options.size(); ++index) {
        if (given->trimmed() == QString::number(index)) return index;
        numbered << QString::number(index) + ": " + options[index];
    }
    fail(QObject::tr("%1 must be the number of one of its options (%2), but is \"%3\"."), title(id),
         numbered.join("; "), *given);
}

}  // namespace potential
