#include "framework/layers.h"

#include <qgsproject.h>
#include <qgsproviderregistry.h>
#include <qgsrasterdataprovider.h>
#include <qgsrasterlayer.h>

#include <qgsvectorlayer.h>
#include <qgsvectorlayerjoininfo.h>
#include <qgsvirtuallayerdefinition.h>

#include <QFileInfo>
#include <QRegularExpression>
#include <mutex>

#include "framework/compat.h"
#include "framework/remembered.h"

namespace potential {
namespace {

QgsRasterLayer* raster_layer(const QVariant& value, QgsProcessingContext& context) {
    if (auto* layer = qobject_cast<QgsRasterLayer*>(qvariant_cast<QObject*>(value))) return layer;
    const bool from_model = value.userType() == qMetaTypeId<QgsProcessingOutputLayerDefinition>();
    const QString source =
        (from_model ? value.value<QgsProcessingOutputLayerDefinition>().sink.staticValue() : value).toString();
    QgsMapLayer* layer =
        QgsProcessingUtils::mapLayerFromString(source, context, true, QgsProcessingUtils::LayerHint::Raster);
    // Older versions of Processing open only files, and not the likes of GPKG:data.gpkg:people.
    if (layer == nullptr && source.contains(QRegularExpression("^[A-Z0-9_]{2,}:")))
        layer = context.temporaryLayerStore()->addMapLayer(new QgsRasterLayer(source, source.section(':', -1)));
    return qobject_cast<QgsRasterLayer*>(layer);
}

QString raster_name(const QgsRasterLayer& layer) {
    // Layers that Processing opens from a path are named after the file, in some versions with its extension.
    const QFileInfo file(layer.source().section("|option:", 0, 0));
    const QString name =
        layer.name().isEmpty() || layer.name().startsWith(file.fileName()) ? file.completeBaseName() : layer.name();
    // Between the steps of a model every raster is called OUTPUT, but its band may have a title.
    const QString title = layer.bandName(1).section(": ", 1).remove(" (Gray)");
    return name.startsWith("OUTPUT") && !title.isEmpty() ? title : name;
}

QVariantMap parts_of(const QgsMapLayer& layer) {
    return QgsProviderRegistry::instance()->decodeUri(layer.providerType(), layer.source());
}

/// The name by which GDAL opens a raster.
QString gdal_name(const QgsMapLayer& layer) {
    QVariantMap parts = parts_of(layer);
    if (parts.take("openOptions").toStringList().empty()) return layer.source();
    return QgsProviderRegistry::instance()->encodeUri("gdal", parts);
}

/// A GeoPackage without a CRS has a placeholder, and a local CRS in metres says no more than none does.
QgsCoordinateReferenceSystem true_crs(const QgsCoordinateReferenceSystem& crs,
                                      const std::function<QgsRectangle()>& extent) {
    if (crs.description().startsWith("Undefined geographic", Qt::CaseInsensitive))
        return QgsRectangle(-360, -90, 360, 90).contains(extent()) ? QgsCoordinateReferenceSystem("EPSG:4326")
                                                                   : QgsCoordinateReferenceSystem();
    const bool in_metres = QgsUnitTypes::fromUnitToUnitFactor(crs.mapUnits(), compat::metres) == 1;
    return is_local(crs) && in_metres ? QgsCoordinateReferenceSystem() : crs;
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

bool is_local(const QgsCoordinateReferenceSystem& crs) {
    return crs.authid().isEmpty() && crs.toWkt(compat::preferred_wkt).startsWith("ENGCRS");
}

Layers::Layers(const Arguments& arguments) {
    // QGIS 3.22 can deadlock when two threads open one file, as steps of two models may.
    static std::recursive_mutex opening;
    const std::lock_guard lock(opening);
    for (const QgsProcessingParameterDefinition* definition : arguments.algorithm().parameterDefinitions()) {
        const QString id = definition->name();
        const QString type = definition->type();
        if (type == QgsProcessingParameterFeatureSource::typeName()) vectors_.try_emplace(id);
        const bool holds_rasters = type == QgsProcessingParameterMultipleLayers::typeName() ||
                                   type == QgsProcessingParameterRasterLayer::typeName();
        if (holds_rasters) rasters_.try_emplace(id);
        if (!arguments.has(id)) {
            if (!definition->checkValueIsAcceptable(QVariant()))
                fail(QObject::tr("%1 is needed."), arguments.title(id));
        } else if (type == QgsProcessingParameterFeatureSource::typeName()) {
            add_vector(arguments, id, arguments.values().value(id));
        } else if (holds_rasters) {
            add_rasters(arguments, id, arguments.value(id));
        } else if (type == QgsProcessingParameterFile::typeName()) {
            sources_.push_back({*arguments.text(id), {}});
        } else if (type == QgsProcessingParameterExtent::typeName()) {
            add_extent(arguments, id);
        } else if (type == QgsProcessingParameterCrs::typeName()) {
            target_crs = QgsProcessingParameters::parameterAsCrs(definition, arguments.values(), arguments.context());
            if (!target_crs.isValid())
                fail(QObject::tr("%1 is not a CRS that QGIS knows: \"%2\"."), arguments.title(id),
                     arguments.value(id).toString());
        }
    }
    if (arguments.algorithm().parameterDefinition("MODEL") != nullptr) add_remembered(arguments);
}

void Layers::add_remembered(const Arguments& arguments) {
    const QString model_file = arguments.text("MODEL").value_or(QString());
    const gpm::Provenance provenance = provenance_in(model_file);
    if (rasters_.contains("COVARIATES") && !arguments.has("COVARIATES")) {
        QVariantList found;
        for (const gpm::LayerSource& raster : provenance.rasters)
            found << recall_raster(raster, model_file, arguments.context());
        if (!found.contains(QVariant())) add_rasters(arguments, "COVARIATES", found);
    }
    if (provenance.streets && !arguments.has("STREETS")) {
        const QVariant found = recall_vector(provenance.streets->layer, model_file, arguments.context());
        if (found.isValid()) add_vector(arguments, "STREETS", found);
    }
}

/// With the layers that are joined to it, or that it queries.
void Layers::add_source(const QgsMapLayer* layer) {
    QList<const QgsMapLayer*> layers{layer};
    for (int k = 0; k < layers.size(); ++k) {
        if (layers[k] == nullptr || layers.indexOf(layers[k]) < k) continue;
        const auto* vector = qobject_cast<const QgsVectorLayer*>(layers[k]);
        const QVariantMap parts = parts_of(*layers[k]);
        const QString path = parts.value("path").toString();
        if (vector == nullptr) {
            sources_.push_back(
                {QFileInfo::exists(path) && !layers[k]->source().startsWith("/vsi") ? path : gdal_name(*layers[k]),
                 {}});
            continue;
        }
        QString table = parts.value("layerName").toString();
        if (table.isEmpty()) table = QString::number(parts.value("layerId").toInt());
        if (vector->subsetString().trimmed().startsWith("select", Qt::CaseInsensitive)) table.clear();
        sources_.push_back({path.isEmpty() ? server_table(vector->providerType(), vector->source()) : path, table});
        for (const QgsVectorLayerJoinInfo& join : vector->vectorJoins()) layers << join.joinLayer();
        if (vector->providerType() != "virtual") continue;
        // A virtual layer finds its layers in the application's project, whichever it is in itself.
        for (const QgsMapLayerDependency& other : vector->dependencies())
            layers << QgsProject::instance()->mapLayer(other.layerId());
        const auto definition = QgsVirtualLayerDefinition::fromUrl(QUrl::fromEncoded(vector->source().toUtf8()));
        for (const QgsVirtualLayerDefinition::SourceLayer& part : definition.sourceLayers())
            sources_.push_back(
                {QgsProviderRegistry::instance()->decodeUri(part.provider(), part.source()).value("path").toString(),
                 QString()});
    }
}

void Layers::add_vector(const Arguments& arguments, const QString& id, QVariant value) {
    const QgsProcessingParameterDefinition* definition = &arguments.definition(id);
    VectorInput input{.title = arguments.title(id)};
    input.source.reset(QgsProcessingParameters::parameterAsSource(definition, value, arguments.context()));
    if (!input.source)
        fail(QObject::tr("%1 could not be opened as a vector layer: \"%2\"."), input.title, value.toString());
    if (value.userType() == qMetaTypeId<QgsProcessingFeatureSourceDefinition>())
        value = value.value<QgsProcessingFeatureSourceDefinition>().source.staticValue();
    if (const QgsVectorLayer* layer =
            QgsProcessingParameters::parameterAsVectorLayer(definition, value, arguments.context())) {
        input.provider = layer->providerType();
        input.address = layer->source();
        input.path = parts_of(*layer).value("path").toString();
        input.origin = remember(*layer, layer->name(), arguments.context());
        input.is_whole = input.provider == "delimitedtext" && layer->subsetString().isEmpty() &&
                         layer->featureCount() == input.source->featureCount();
        add_source(layer);
    }
    input.crs = true_crs(input.source->sourceCrs(), [&] { return input.source->sourceExtent(); });
    vectors_[id] = std::move(input);
}

void Layers::add_rasters(const Arguments& arguments, const QString& id, const QVariant& value) {
    QVariantList items = flattened(value);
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
        add_source(layer);
        rasters_[id].push_back(
            {raster_name(*layer), gdal_name(*layer), parts_of(*layer).value("openOptions").toStringList(),
             true_crs(layer->crs(), [&] { return layer->extent(); }), layer->dataProvider()->useSourceNoDataValue(1),
             layer->dataProvider()->userNoDataValues(1), remember(*layer, raster_name(*layer), arguments.context())});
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
    static const QRegularExpression four_numbers(R"(^([-+\d.eE\s]+,){3}[-+\d.eE\s]+(\[\s*\])?$)");
    if (value.userType() == qMetaTypeId<QgsRectangle>() || four_numbers.match(value.toString()).hasMatch()) {
        extent = QgsReferencedRectangle(box, {});
        return;
    }
    const QgsMapLayer* layer = value.toString().endsWith(']')
                                   ? nullptr
                                   : QgsProcessingParameters::parameterAsLayer(definition, value, arguments.context());
    add_source(layer);
    const QgsCoordinateReferenceSystem crs =
        layer != nullptr ? layer->crs()
                         : QgsProcessingParameters::parameterAsExtentCrs(definition, value, arguments.context());
    extent = QgsReferencedRectangle(box, true_crs(crs, [&] { return box; }));
}

const std::vector<RasterInput>& Layers::rasters(const QString& id) const {
    const auto found = rasters_.find(id);
    if (found == rasters_.end()) throw undeclared(id);
    return found->second;
}

const VectorInput* Layers::vector(const QString& id) const {
    const auto found = vectors_.find(id);
    if (found == vectors_.end()) throw undeclared(id);
    return found->second.source ? &found->second : nullptr;
}

}  // namespace potential
