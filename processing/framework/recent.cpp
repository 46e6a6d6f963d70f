#include "framework/recent.h"

#include <qgsproject.h>

#include <QCoreApplication>
#include <QFileInfo>
#include <QThread>

namespace potential {
namespace {

/// The open project's. Null on any thread but that of the dialogs.
QMap<QString, QString>* recent_values() {
    static QMap<QString, QString> values;
    const QCoreApplication* application = QCoreApplication::instance();
    if (application == nullptr || application->thread() != QThread::currentThread()) return nullptr;
    static QDateTime project_created;
    const QDateTime created = QgsProject::instance()->metadata().creationDateTime();
    if (std::exchange(project_created, created) != created) values.clear();
    return &values;
}

}  // namespace

void note_run(const QVariantMap& values, const QVariantMap& results) {
    QMap<QString, QString>* recent = recent_values();
    const QString model = results.value("OUTPUT_MODEL", values.value("MODEL")).toString();
    if (recent == nullptr || model.isEmpty()) return;
    recent->insert("MODEL", model);
    if (values.contains("OWNER")) recent->insert("OWNER", values["OWNER"].toString());
    // Where there is no grid, the mask is no trading area.
    if (values.contains("PIXEL_SIZE")) recent->insert("MASK", values.value("MASK").toString());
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
