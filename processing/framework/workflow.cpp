#include "framework/workflow.h"

#include <qgsexception.h>

#include "framework/layers.h"
#include "framework/outputs.h"

namespace potential {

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
    return QgsProcessingModelAlgorithm::processAlgorithm(values, context, feedback);
}

}  // namespace potential
