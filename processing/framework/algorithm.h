#pragma once

#include <QIcon>
#include <exception>

#include "framework/run.h"

namespace potential {

/// Presents a Tool to QGIS. This is the one place where exceptions become QGIS's errors.
class Algorithm final : public QgsProcessingAlgorithm {
public:
    Algorithm(Tool tool, QString icon_folder) : tool_(std::move(tool)), icon_folder_(std::move(icon_folder)) {}

    QString name() const override { return tool_.id; }
    QString displayName() const override { return tool_.name; }
    QString shortDescription() const override { return tool_.summary; }
    QString shortHelpString() const override { return tool_.summary + "\n\n" + tool_.help; }
    QStringList tags() const override { return tool_.tags.split(','); }
    QString group() const override;
    QString groupId() const override;
    QString svgIconPath() const override { return icon_folder_ + '/' + groupId() + ".svg"; }
    QIcon icon() const override { return QIcon(svgIconPath()); }
    /// A dialog calls this before each run, so here the report gets its name in the results viewer.
    QVariantMap preprocessParameters(const QVariantMap& values) override;

protected:
    QgsProcessingAlgorithm* createInstance() const override { return new Algorithm(tool_, icon_folder_); }
    /// A step of a graphical model may be configured with "skip_without", a parameter's id. That parameter is then
    /// optional, and without it the step does nothing.
    void initAlgorithm(const QVariantMap& configuration) override;
    bool prepareAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                          QgsProcessingFeedback* feedback) override;
    QVariantMap processAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                 QgsProcessingFeedback* feedback) override;
    QVariantMap postProcessAlgorithm(QgsProcessingContext& context, QgsProcessingFeedback* feedback) override;

private:
    void add(QgsProcessingParameterDefinition* parameter);

    Tool tool_;
    QString icon_folder_;
    std::optional<Layers> layers_;
    std::exception_ptr failure_;
    QString skip_without_;
    QgsProcessingOutputDefinition* report_ = nullptr;
    QVariantMap values_;
    QVariantMap results_;
};

}  // namespace potential
