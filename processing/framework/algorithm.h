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

protected:
    QgsProcessingAlgorithm* createInstance() const override { return new Algorithm(tool_, icon_folder_); }
    void initAlgorithm(const QVariantMap& configuration) override;
    bool prepareAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                          QgsProcessingFeedback* feedback) override;
    QVariantMap processAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                 QgsProcessingFeedback* feedback) override;

private:
    Tool tool_;
    QString icon_folder_;
    std::optional<Layers> layers_;
    std::exception_ptr failure_;
};

}  // namespace potential
