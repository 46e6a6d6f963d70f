#include "framework/remembered.h"

#include <qgsproject.h>
#include <qgsproviderregistry.h>

#include <QDir>
#include <QRegularExpression>

#include "framework/text.h"

namespace potential {
namespace {

/// Asking a network share whether it has a file would already send the user's login there.
bool is_local_file(const QString& path) {
    static const QRegularExpression remote(R"(^([/\\]{2}|/vsi)|\|)");
    return QDir::isAbsolutePath(path) && !path.contains(remote) && QFileInfo(path).isFile();
}

QVariant recall(const gpm::LayerSource& source, const QString& model_file, QgsProcessingContext& context,
                const QString& with_table) {
    if (context.project() != nullptr) {
        const QgsMapLayer* layer = context.project()->mapLayer(shown(source.id));
        if (layer != nullptr && layer->isValid()) return layer->id();
    }
    const QDir folder = QFileInfo(model_file).absoluteDir();
    for (const QString& path : {shown(source.file), folder.filePath(shown(source.relative_file)),
                                folder.filePath(QFileInfo(shown(source.file)).fileName())}) {
        if (!is_local_file(path) || shown(source.table).contains('|')) continue;
        return source.table.empty() ? path : phrase(with_table, path, source.table);
    }
    return {};
}

}  // namespace

gpm::LayerSource remember(const QgsMapLayer& layer, const QString& name, QgsProcessingContext& context) {
    gpm::LayerSource source{name.toStdString()};
    if (context.project() != nullptr && context.project()->mapLayer(layer.id()) != nullptr)
        source.id = layer.id().toStdString();
    const QVariantMap parts = QgsProviderRegistry::instance()->decodeUri(layer.providerType(), layer.source());
    const QString path = QFileInfo(parts.value("path").toString()).absoluteFilePath();
    if (QStringList{"gdal", "ogr"}.contains(layer.providerType()) && is_local_file(path)) {
        source.file = path.toStdString();
        source.table = parts.value("layerName").toString().toStdString();
    }
    return source;
}

void relate_to(const QString& model_file, gpm::Provenance& provenance) {
    const auto relate = [&](gpm::LayerSource& source) {
        if (!source.file.empty())
            source.relative_file = QFileInfo(model_file).dir().relativeFilePath(shown(source.file)).toStdString();
    };
    std::for_each(provenance.rasters.begin(), provenance.rasters.end(), relate);
    if (provenance.streets) relate(provenance.streets->layer);
}

gpm::Provenance provenance_in(const QString& model_file) {
    constexpr qint64 longest = 200'000;
    QFile file(model_file);
    if (!QFileInfo(model_file).isFile() || !file.open(QIODevice::ReadOnly)) return {};
    return gpm::read_provenance(file.read(longest).toStdString());
}

QVariant recall_raster(const gpm::LayerSource& source, const QString& model_file, QgsProcessingContext& context) {
    return recall(source, model_file, context, "GPKG:%1:%2");
}

QVariant recall_vector(const gpm::LayerSource& source, const QString& model_file, QgsProcessingContext& context) {
    return recall(source, model_file, context, "%1|layername=%2");
}

}  // namespace potential
