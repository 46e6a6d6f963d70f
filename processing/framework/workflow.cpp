#include "framework/workflow.h"

#include <qgsexception.h>

#include "framework/layers.h"
#include "framework/outputs.h"

namespace potential {

namespace {

QString workflow_label(const QVariantMap& values) {
    return run_label({{"MODEL", {}}, {"OWNER", values.value("owner")}, {"COUNT", values.value("count")}});
}

}  // namespace

QVariantMap Workflow::preprocessParameters(const QVariantMap& values) {
    for (const QgsProcessingOutputDefinition* output : outputDefinitions()) {
        if (output->type() != QgsProcessingOutputHtml::typeName()) continue;
        const QString name = given_name(values.value(output->name()));
        const QString title = phrase("%1 (%2)", parameterDefinition(output->name())->description(), displayName());
        // They are this model's own, but QGIS lends them as const.
        // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast)
        const_cast<QgsProcessingOutputDefinition*>(output)->setDescription(
            name.isEmpty() ? labelled(title, workflow_label(values)) : name);
    }
    return values;
}

QgsProcessingAlgorithm* Workflow::createInstance() const {
    auto* copy = new Workflow();
    copy->loadVariant(toVariant());
    copy->setProvider(provider());
    copy->setSourceFilePath(sourceFilePath());
    return copy;
}

bool Workflow::prepareAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                QgsProcessingFeedback* /*feedback*/) {
    try {
        const Arguments arguments(*this, values, context);
        const Outputs checked(arguments, Layers(arguments).sources(), {});
    } catch (const std::exception& error) {
        // Thrown here, its message would reach the log alone and not the caller.
        refusal_ = QString::fromUtf8(error.what());
    }
    return true;
}

QVariantMap Workflow::processAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                       QgsProcessingFeedback* feedback) {
    if (!refusal_.isEmpty()) throw QgsProcessingException(refusal_);
    QVariantMap results = QgsProcessingModelAlgorithm::processAlgorithm(values, context, feedback);
    for (const QVariant& result : results) {
        if (!context.willLoadLayerOnCompletion(result.toString())) continue;
        QString& name = context.layerToLoadOnCompletionDetails(result.toString()).name;
        if (name != given_name(result)) name = labelled(name, workflow_label(values));
    }
    return results;
}

}  // namespace potential
