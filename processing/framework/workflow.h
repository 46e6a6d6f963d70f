#pragma once

#include <qgsprocessingmodelalgorithm.h>

namespace potential {

/// One of the plugin's graphical models. Each step guards only what it reads itself, so this checks the destinations
/// of all against the inputs of all, before the first.
class Workflow final : public QgsProcessingModelAlgorithm {
public:
    /// As an Algorithm does, it names its reports for the results viewer.
    QVariantMap preprocessParameters(const QVariantMap& values) override;

protected:
    QgsProcessingAlgorithm* createInstance() const override;
    bool prepareAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                          QgsProcessingFeedback* feedback) override;
    QVariantMap processAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                 QgsProcessingFeedback* feedback) override;

private:
    QString refusal_;
};

}  // namespace potential
