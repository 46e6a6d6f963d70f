#include "framework/outputs.h"

#include <QDir>
#include <QRegularExpression>
#include <filesystem>

namespace potential {
namespace {

class Styler final : public QgsProcessingLayerPostProcessorInterface {
public:
    explicit Styler(Style style) : style_(std::move(style)) {}
    void postProcessLayer(QgsMapLayer* layer, QgsProcessingContext& /*context*/,
                          QgsProcessingFeedback* /*feedback*/) override {
        style_(layer);
    }

private:
    Style style_;
};

/// The file itself, whatever links lead to it or to its folder.
QString real_path(const QString& path) {
    const QFileInfo file(path);
    return file.exists() ? file.canonicalFilePath()
                         : QDir(QFileInfo(file.absolutePath()).canonicalFilePath()).filePath(file.fileName());
}

QString given_path(const QVariant& value, const QgsProcessingContext& context) {
    if (value.userType() != qMetaTypeId<QgsProcessingOutputLayerDefinition>()) return value.toString();
    return value.value<QgsProcessingOutputLayerDefinition>().sink.valueAsString(context.expressionContext());
}

void move_into_place(const QString& stage, const QString& target) {
    const QFileInfo file(target);
    const QDir folder = file.dir();
    // What described the old file would be wrong for the new one.
    for (const char* suffix : {".aux.xml", ".ovr", "-wal", "-shm"}) QFile::remove(target + suffix);
    if (file.suffix().toLower() == "shp") {
        for (const char* suffix : {".qix", ".sbn", ".sbx", ".prj"})
            QFile::remove(folder.filePath(file.completeBaseName() + suffix));
    }
    for (const QFileInfo& written : QDir(stage).entryInfoList(QDir::Files | QDir::Hidden)) {
        std::error_code failure;
        std::filesystem::rename(written.filePath().toStdU16String(),
                                folder.filePath(written.fileName()).toStdU16String(), failure);
        if (failure)
            fail(QObject::tr("Could not replace \"%1\": %2. Is it open in another program?"), target,
                 failure.message());
    }
}

}  // namespace

Outputs::Outputs(const Arguments& arguments, const QStringList& inputs) : arguments_(arguments) {
    QStringList taken;
    for (const QString& input : inputs) {
        if (QFileInfo::exists(input)) taken << real_path(input);
    }
    for (const QgsProcessingParameterDefinition* definition : arguments.algorithm().destinationParameterDefinitions()) {
        const QString id = definition->name();
        const QString given = given_path(arguments.value(id), arguments.context());
        if (given.isEmpty()) continue;
        Destination& destination = destinations_[id];
        const bool is_sink = definition->type() == QgsProcessingParameterFeatureSink::typeName();
        if (is_sink && (given == "TEMPORARY_OUTPUT" || given.contains(QRegularExpression("^[a-z_0-9]{2,}:")))) continue;
        destination.path =
            definition->type() == QgsProcessingParameterFileDestination::typeName()
                ? QgsProcessingParameters::parameterAsFileOutput(definition, arguments.values(), arguments.context())
                : QgsProcessingParameters::parameterAsOutputLayer(definition, arguments.values(), arguments.context());
        stage(id, destination, taken);
    }
}

void Outputs::stage(const QString& id, Destination& destination, QStringList& taken) const {
    const QFileInfo file(destination.path);
    const auto refuse = [&](const QString& why) {
        fail(QObject::tr("%1 cannot be written to \"%2\": %3"), arguments_.title(id), destination.path, why);
    };
    if (!file.dir().exists()) refuse(QObject::tr("the folder does not exist."));
    if (file.exists() && !file.isFile()) refuse(QObject::tr("that is a folder or a device, not a file."));
    if (file.exists() && !file.isWritable()) refuse(QObject::tr("the file is read-only."));
    destination.target = real_path(destination.path);
    if (taken.contains(destination.target))
        refuse(QObject::tr("this run already reads or writes that file. Choose another name."));
    taken << destination.target;
    destination.stage =
        std::make_unique<QTemporaryDir>(QFileInfo(destination.target).dir().filePath(".potential-XXXXXX"));
    if (!destination.stage->isValid()) refuse(destination.stage->errorString());
}

QString Outputs::staged_path(const QString& id) const {
    const Destination& destination = destinations_.at(id);
    return destination.stage ? destination.stage->filePath(QFileInfo(destination.target).fileName()) : QString();
}

void Outputs::write_text(const QString& id, const QByteArray& text) const {
    QFile file(staged_path(id));
    if (!file.open(QIODevice::WriteOnly) || file.write(text) != text.size() || !file.flush()) {
        fail(QObject::tr("Could not write \"%1\": %2."), path(id), file.errorString());
    }
}

void Outputs::style(const QString& id, Style style) {
    destinations_.at(id).style = std::move(style);
}

void Outputs::at_commit(const QString& id, std::function<QString()> write) {
    destinations_.at(id).write = std::move(write);
}

void Outputs::value(const QString& id, const QVariant& found) {
    if (arguments_.algorithm().outputDefinition(id) == nullptr) throw undeclared(id);
    results_[id] = found;
}

QVariantMap Outputs::commit() {
    for (auto& [id, destination] : destinations_) {
        if (destination.write) destination.path = destination.write();
    }
    QgsProcessingContext& context = arguments_.context();
    for (auto& [id, destination] : destinations_) {
        if (destination.stage) move_into_place(destination.stage->path(), destination.target);
        results_[id] = destination.path;
        if (!context.willLoadLayerOnCompletion(destination.path)) continue;
        QgsProcessingContext::LayerDetails& details = context.layerToLoadOnCompletionDetails(destination.path);
        details.forceName = true;
        if (destination.style) details.setPostProcessor(new Styler(destination.style));
    }
    return results_;
}

}  // namespace potential
