// The library's entry point, which the Python loader calls through ctypes.
#include <qgsapplication.h>
#include <qgsmessagelog.h>

#include <qgsprocessingprovider.h>
#include <qgsprocessingregistry.h>

#include <QDir>

#include "algorithms/tools.h"
#include "framework/algorithm.h"
#include "framework/workflow.h"

namespace potential {
namespace {

constexpr const char* provider_id = "potential";

class Provider final : public QgsProcessingProvider {
public:
    explicit Provider(QString folder) : folder_(std::move(folder)) {}

    QString id() const override { return provider_id; }
    QString name() const override { return QStringLiteral("Spatial Potential"); }
    QString versionInfo() const override { return QStringLiteral(POTENTIAL_VERSION); }
    QString svgIconPath() const override { return folder_ + "/icons/potential.svg"; }
    QIcon icon() const override { return QIcon(svgIconPath()); }
    bool supportsNonFileBasedOutput() const override { return true; }
    QStringList supportedOutputVectorLayerExtensions() const override { return vector_extensions(); }
    QStringList supportedOutputTableExtensions() const override { return vector_extensions(); }
    QStringList supportedOutputRasterLayerExtensions() const override { return raster_extensions(); }

protected:
    void loadAlgorithms() override {
        for (const Tool& tool : all_tools()) addAlgorithm(new Algorithm(tool, folder_ + "/icons"));
        if (QgsApplication::processingRegistry()->providerById(provider_id) != this) return;
        for (const QFileInfo& file : QDir(folder_ + "/models").entryInfoList({"*.model3"}, QDir::Files)) {
            auto model = std::make_unique<Workflow>();
            if (model->fromFile(file.filePath())) addAlgorithm(model.release());
        }
    }

private:
    QString folder_;
};

}  // namespace
}  // namespace potential

/// `folder` is the plugin's, in UTF-8. Returns 1 if the provider was added.
extern "C" Q_DECL_EXPORT int spatial_potential_load(const char* folder) {
    try {
        auto* provider = new potential::Provider(QString::fromUtf8(folder));
        if (!QgsApplication::processingRegistry()->addProvider(provider)) return 0;
        // The graphical models can only find their steps now that the provider is in the registry.
        provider->refreshAlgorithms();
        return 1;
    } catch (const std::exception& error) {
        QgsMessageLog::logMessage(QString::fromUtf8(error.what()), QStringLiteral("Spatial Potential"));
        return 0;
    }
}

extern "C" Q_DECL_EXPORT void spatial_potential_unload() {
    QgsApplication::processingRegistry()->removeProvider(QString(potential::provider_id));
}
