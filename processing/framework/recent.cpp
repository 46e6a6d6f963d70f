#include "framework/recent.h"

#include <qgsproject.h>

#include <QCoreApplication>
#include <QFileInfo>
#include <QThread>

namespace potential {
namespace {

/// Null on any thread but that of the dialogs.
QMap<QString, QString>* recent_values() {
    static QMap<QString, QString> values;
    const QCoreApplication* application = QCoreApplication::instance();
    return application != nullptr && application->thread() == QThread::currentThread() ? &values : nullptr;
}

}  // namespace

void note_run(const QVariantMap& values, const QVariantMap& results) {
    QMap<QString, QString>* recent = recent_values();
    const QString model = results.value("OUTPUT_MODEL", values.value("MODEL")).toString();
    if (recent == nullptr || model.isEmpty()) return;
    if (model != recent->value("MODEL")) *recent = {{"MODEL", model}};
    for (const char* id : {"OWNER", "MASK"}) {
        if (values.contains(id)) recent->insert(id, values[id].toString());
    }
}

void offer_recent(QgsProcessingParameterDefinition& parameter) {
    const QMap<QString, QString>* recent = recent_values();
    if (recent == nullptr || !QFileInfo::exists(recent->value("MODEL"))) return;
    const QString value = recent->value(parameter.name());
    if (value.isEmpty()) return;
    if (parameter.name() != "MASK") return parameter.setGuiDefaultValueOverride(value);
    for (const QgsMapLayer* layer : QgsProject::instance()->mapLayers()) {
        if (layer->id() == value || layer->source() == value) parameter.setGuiDefaultValueOverride(layer->id());
    }
}

}  // namespace potential
