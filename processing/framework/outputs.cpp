#include "framework/outputs.h"

#include <qgsexception.h>

#include <QFileInfo>
#include <QUuid>

#include "framework/replacement.h"

namespace potential {
namespace {

/// Null if the value is a plain path.
std::optional<QgsProcessingOutputLayerDefinition> layer_definition(const QVariant& value) {
    if (value.userType() != qMetaTypeId<QgsProcessingOutputLayerDefinition>()) return {};
    return value.value<QgsProcessingOutputLayerDefinition>();
}

}  // namespace

Outputs::Outputs(const Arguments& arguments, const std::vector<Source>& inputs, gpm::Progress progress)
    : arguments_(arguments), progress_(std::move(progress)) {
    for (const QgsProcessingParameterDefinition* definition : arguments.algorithm().destinationParameterDefinitions()) {
        const QString id = definition->name();
        const auto layer = layer_definition(arguments.value(id));
        const QString given =
            layer ? layer->sink.valueAsString(arguments.context().expressionContext()) : arguments.value(id).toString();
        if (given.isEmpty()) continue;
        if (layer && layer->useRemapping()) fail(QObject::tr("%1 cannot be appended to a layer."), arguments.title(id));
        Destination added(arguments, id, given, inputs);
        for (const auto& other : destinations_) added.keep_off(other.second);
        destinations_.emplace(id, std::move(added));
    }
}

void Outputs::write_text(const QString& id, const QByteArray& text) const {
    destination(id).attempt([&] {
        QFile file(destination(id).staged_path());
        if (!file.open(QIODevice::WriteOnly) || file.write(text) != text.size() || !file.flush())
            throw WriteError(file.errorString() + '.');
    });
}

void Outputs::write_features(const QString& id, FeatureList features) {
    const Destination& to = destination(id);
    if (to.kind() == Destination::Kind::direct) {
        direct_[id] = std::move(features);
    } else {
        to.attempt([&] { potential::write_features(to.staged_path(), features, progress_); });
    }
}

void Outputs::value(const QString& id, const QVariant& found) {
    if (arguments_.algorithm().outputDefinition(id) == nullptr) throw undeclared(id);
    results_[id] = found;
}

/// It cannot be undone, so it is not cancelled half way.
void Outputs::write_direct(const QString& id, const FeatureList& features) {
    QString layer;
    try {
        fill_sink(QgsProcessingParameters::parameterAsSink(
                      &arguments_.definition(id), arguments_.values(), features.fields, features.type, features.crs,
                      arguments_.context(), layer, QgsFeatureSink::RegeneratePrimaryKey),
                  features, {});
    } catch (const QgsException& error) {
        throw WriteError(error.what());
    }
    results_[id] = layer;
}

void Outputs::load_on_completion(const QString& id, const QString& run) {
    const QgsProcessingParameterDefinition& definition = arguments_.definition(id);
    const auto layer = layer_definition(arguments_.value(id));
    if (!layer || layer->destinationProject == nullptr ||
        definition.type() == QgsProcessingParameterFileDestination::typeName())
        return;
    const bool is_raster = definition.type() == QgsProcessingParameterRasterDestination::typeName();
    const Destination& to = destination(id);
    QString name = to.kind() == Destination::Kind::table ? to.table() : QString();
    if (to.kind() == Destination::Kind::file) name = given_name(to.result());
    if (name.isEmpty()) name = layer->destinationName;
    if (name.isEmpty()) name = labelled(definition.description(), run_label(arguments_.values()));
    QgsProcessingContext::LayerDetails details(
        name, layer->destinationProject, id,
        is_raster ? QgsProcessingUtils::LayerHint::Raster : QgsProcessingUtils::LayerHint::Vector);
    details.forceName = true;
    const auto rank = arguments_.algorithm().parameterDefinitions().indexOf(&definition);
    details.setPostProcessor(new Arrival(styles_[id], run, static_cast<int>(rank)));
    arguments_.context().addLayerToLoadOnCompletion(results_[id].toString(), details);
}

QVariantMap Outputs::commit() {
    using Kind = Destination::Kind;
    const auto for_each = [&](Kind kind, const std::function<void(const QString&, const Destination&)>& step) {
        for (const auto& entry : destinations_) {
            if (entry.second.kind() == kind) entry.second.attempt([&] { step(entry.first, entry.second); });
        }
    };
    for (const auto& [id, to] : destinations_) results_[id] = to.result();
    Replacement replacement;
    for_each(Kind::table, [&](const QString&, const Destination& to) {
        replacement.put_table(to.staged_path(), to.file(), to.table(), progress_);
    });
    progress_.check();
    for_each(Kind::file, [&](const QString&, const Destination& to) {
        replacement.put_files(QFileInfo(to.staged_path()).path(), to.file(), to.scratch());
    });
    for_each(Kind::direct, [&](const QString& id, const Destination&) { write_direct(id, direct_.at(id)); });
    try {
        replacement.keep();
    } catch (const WriteError& error) {
        fail(QObject::tr("The tables could not be saved: %1"), std::string(error.what()));
    }
    const QString run = QUuid::createUuid().toString();
    QStringList files;
    for (const auto& [id, to] : destinations_) {
        if (!unloaded_.contains(id)) load_on_completion(id, run);
        files << to.file();
    }
    // A temporary layer is entered by QGIS itself.
    auto to_load = arguments_.context().layersToLoadOnCompletion();
    for (const QString& id : unloaded_) to_load.remove(results_.value(id).toString());
    if (!unloaded_.empty()) arguments_.context().setLayersToLoadOnCompletion(to_load);
    reload_layers(arguments_.context().project(), files);
    return results_;
}

}  // namespace potential
