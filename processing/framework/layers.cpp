#include "framework/layers.h"

#include <qgsproviderregistry.h>
#include <qgsrasterdataprovider.h>
#include <qgsrasterlayer.h>
#include <qgsvectorlayer.h>

#include <QFileInfo>
#include <mutex>

namespace potential {
namespace {

QgsRasterLayer* raster_layer(const QVariant& value, QgsProcessingContext& context) {
    if (auto* layer = qobject_cast<QgsRasterLayer*>(qvariant_cast<QObject*>(value))) return layer;
    const bool from_model = value.userType() == qMetaTypeId<QgsProcessingOutputLayerDefinition>();
    const QString source =
        (from_model ? value.value<QgsProcessingOutputLayerDefinition>().sink.staticValue() : value).toString();
    return qobject_cast<QgsRasterLayer*>(
        QgsProcessingUtils::mapLayerFromString(source, context, true, QgsProcessingUtils::LayerHint::Raster));
}

QString raster_name(const QgsRasterLayer& layer) {
    // Layers that Processing opens from a path are named after the file, in some versions with its extension.
    const QFileInfo file(layer.source());
    const QString name =
        layer.name().isEmpty() || layer.name() == file.fileName() ? file.completeBaseName() : layer.name();
    // Between the steps of a model every raster is called OUTPUT, but its band may have a title.
    const QString title = layer.bandName(1).section(": ", 1).remove(" (Gray)");
    return name.startsWith("OUTPUT") && !title.isEmpty() ? title : name;
}

/// The model builder nests lists.
QVariantList flattened(const QVariant& value) {
    QVariantList items;
    items << value;
    for (int k = 0; k < items.size();) {
        if (is_list(items[k])) {
            items = items.mid(0, k) + items[k].toList() + items.mid(k + 1);
        } else if (items[k].isNull()) {
            items.removeAt(k);
        } else {
            ++k;
        }
    }
    return items;
}

}  // namespace

Layers::Layers(const Arguments& arguments) {
    // QGIS 3.22 can deadlock when two threads open one file, as steps of two models may.
    static std::recursive_mutex opening;
    const std::lock_guard lock(opening);
    for (const QgsProcessingParameterDefinition* definition : arguments.algorithm().parameterDefinitions()) {
        const QString id = definition->name();
        const QString type = definition->type();
        if (type == QgsProcessingParameterFeatureSource::typeName()) vectors_.try_emplace(id);
        if (!arguments.has(id)) {
            if (!definition->checkValueIsAcceptable(QVariant()))
                fail(QObject::tr("%1 is needed."), arguments.title(id));
        } else if (type == QgsProcessingParameterFeatureSource::typeName()) {
            add_vector(arguments, id);
        } else if (type == QgsProcessingParameterMultipleLayers::typeName()) {
            add_rasters(arguments, id);
        } else if (type == QgsProcessingParameterFile::typeName()) {
            files_ << *arguments.text(id);
        } else if (type == QgsProcessingParameterExtent::typeName()) {
            add_extent(arguments, id);
        } else if (type == QgsProcessingParameterCrs::typeName()) {
            target_crs = QgsProcessingParameters::parameterAsCrs(definition, arguments.values(), arguments.context());
            if (!target_crs.isValid())
                fail(QObject::tr("%1 is not a CRS that QGIS knows: \"%2\"."), arguments.title(id),
                     arguments.value(id).toString());
        }
    }
}

void Layers::add_vector(const Arguments& arguments, const QString& id) {
    const QgsProcessingParameterDefinition* definition = &arguments.definition(id);
    VectorInput input{.title = arguments.title(id)};
    input.source.reset(QgsProcessingParameters::parameterAsSource(definition, arguments.values(), arguments.context()));
    if (!input.source)
        fail(QObject::tr("%1 could not be opened as a vector layer: \"%2\"."), input.title,
             arguments.value(id).toString());
    QVariant value = arguments.value(id);
    if (value.userType() == qMetaTypeId<QgsProcessingFeatureSourceDefinition>())
        value = value.value<QgsProcessingFeatureSourceDefinition>().source.staticValue();
    if (const QgsVectorLayer* layer =
            QgsProcessingParameters::parameterAsVectorLayer(definition, value, arguments.context())) {
        input.provider = layer->providerType();
        input.address = layer->source();
        input.path = QgsProviderRegistry::instance()->decodeUri(input.provider, input.address).value("path").toString();
    }
    files_ << input.path;
    vectors_[id] = std::move(input);
}

void Layers::add_rasters(const Arguments& arguments, const QString& id) {
    QVariantList items = flattened(arguments.value(id));
    if (items.size() == 1 && items[0].toString().contains(';') &&
        raster_layer(items[0], arguments.context()) == nullptr) {
        items = QVariant(arguments.texts(id)).toList();
    }
    for (const QVariant& item : items) {
        QgsRasterLayer* layer = raster_layer(item, arguments.context());
        if (layer == nullptr || !layer->isValid())
            fail(QObject::tr("%1 could not be opened as a raster: \"%2\"."), arguments.title(id), item.toString());
        if (layer->providerType() != "gdal") {
            fail(QObject::tr("The raster \"%1\" is not a file. Save it as a GeoTIFF (Export, Save As) and use that."),
                 layer->name());
        }
        files_ << layer->source();
        covariates_.push_back({raster_name(*layer), layer->source(), layer->crs(),
                               layer->dataProvider()->useSourceNoDataValue(1),
                               layer->dataProvider()->userNoDataValues(1)});
    }
}

void Layers::add_extent(const Arguments& arguments, const QString& id) {
    const QgsProcessingParameterDefinition* definition = &arguments.definition(id);
    const QVariant value = arguments.value(id);
    const QgsRectangle box = QgsProcessingParameters::parameterAsExtent(definition, value, arguments.context());
    if (box.isEmpty() || !box.isFinite()) {
        fail(QObject::tr("%1 must be xmin,xmax,ymin,ymax with some width and height, but is \"%2\"."),
             arguments.title(id), value.toString());
    }
    // For bare numbers QGIS would answer with the project's CRS.
    const bool bare = value.userType() == qMetaTypeId<QgsRectangle>() ||
                      (value.toString().count(',') == 3 && !value.toString().contains('['));
    extent = QgsReferencedRectangle(
        box, bare ? QgsCoordinateReferenceSystem()
                  : QgsProcessingParameters::parameterAsExtentCrs(definition, value, arguments.context()));
}

const VectorInput* Layers::vector(const QString& id) const {
    const auto found = vectors_.find(id);
    if (found == vectors_.end()) throw undeclared(id);
    return found->second.source ? &found->second : nullptr;
}

}  // namespace potential
