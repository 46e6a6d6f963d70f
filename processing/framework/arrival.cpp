#include "framework/arrival.h"

#include <qgsfillsymbollayer.h>
#include <qgslayertree.h>
#include <qgsmaplayerlegend.h>
#include <qgsproject.h>
#include <qgsproviderregistry.h>
#include <qgsrenderer.h>
#include <qgssymbol.h>
#include <qgsvectorlayer.h>

#include "framework/compat.h"
#include "framework/datasets.h"
#include "framework/text.h"

namespace potential {
namespace {

constexpr const char* run_property = "spatial_potential/run";
constexpr const char* rank_property = "spatial_potential/rank";

/// As a raster or a filled polygon does.
bool hides_what_is_below(QgsMapLayer* layer) {
    auto* vector = qobject_cast<QgsVectorLayer*>(layer);
    if (vector == nullptr) return layer != nullptr;
    if (vector->geometryType() != compat::polygon_geometry || vector->renderer() == nullptr) return false;
    QgsRenderContext context;
    const QgsSymbolList symbols = vector->renderer()->symbols(context);
    return std::any_of(symbols.begin(), symbols.end(), [&](QgsSymbol* symbol) {
        const auto* fill = dynamic_cast<const QgsSimpleFillSymbolLayer*>(symbol->symbolLayer(0));
        return fill != nullptr && fill->brushStyle() != Qt::NoBrush &&
               fill->color().alphaF() * symbol->opacity() * vector->opacity() > 0.5;
    });
}

QString run_of(const QgsLayerTreeLayer* node) {
    return node->layer() == nullptr ? QString() : node->layer()->customProperty(run_property).toString();
}

/// Whether the result belongs above this other layer.
bool goes_above(const QgsLayerTreeLayer* result, const QgsLayerTreeLayer* other) {
    const bool covers = hides_what_is_below(other->layer());
    if (run_of(other).isEmpty()) return covers && other->isVisible();
    if (covers != hides_what_is_below(result->layer())) return covers;
    return run_of(other) != run_of(result) || other->layer()->customProperty(rank_property).toInt() >
                                                  result->layer()->customProperty(rank_property).toInt();
}

/// Newer versions of QGIS add all the results before they style any.
bool awaits_its_place(const QgsLayerTreeLayer* node, const QgsProcessingContext& context) {
    return node->layer() != nullptr && run_of(node).isEmpty() &&
           (context.willLoadLayerOnCompletion(node->layerId()) ||
            context.willLoadLayerOnCompletion(node->layer()->source()));
}

void move_into_place(QgsLayerTreeLayer* node, QgsLayerTree& root, const QgsProcessingContext& context) {
    const QList<QgsLayerTreeLayer*> others = root.findLayers();
    const auto below = std::find_if(others.begin(), others.end(), [&](const auto* other) {
        return other != node && !awaits_its_place(other, context) && goes_above(node, other);
    });
    QgsLayerTreeNode* next = below == others.end() ? nullptr : *below;
    // It joins no group that it would lead, or that is switched off.
    while (next != nullptr && next->parent() != &root &&
           (next->parent()->children().front() == next || !next->parent()->isVisible()))
        next = next->parent();
    QgsLayerTreeGroup* group = next == nullptr ? &root : QgsLayerTree::toGroup(next->parent());
    QgsLayerTreeLayer* moved = node->clone();
    moved->setItemVisibilityChecked(true);
    if (const QVariant title = node->layer()->customProperty(legend_title_property); title.isValid())
        QgsMapLayerLegendUtils::setLegendNodeUserLabel(moved, 0, title.toString());
    // In this order, since a layer without a node leaves the project.
    group->insertChildNode(static_cast<int>(group->children().indexOf(next)), moved);
    QgsLayerTree::toGroup(node->parent())->removeChildNode(node);
}

void show_top_cover_alone(const QString& run, QgsLayerTree& root) {
    bool is_top = true;
    for (QgsLayerTreeLayer* node : root.findLayers()) {
        if (run_of(node) != run || !hides_what_is_below(node->layer())) continue;
        node->setItemVisibilityChecked(is_top);
        node->setExpanded(std::exchange(is_top, false));
    }
}

/// With a number, if another layer has that name.
QString free_name(const QgsMapLayer* layer, const QgsProject& project) {
    QString name = layer->name();
    for (int number = 2; project.mapLayersByName(name).size() > (name == layer->name() ? 1 : 0); ++number)
        name = phrase("%1 (%2)", layer->name(), number);
    return name;
}

}  // namespace

QString run_label(const QVariantMap& values) {
    const auto text = [&](const char* id) { return values.value(id).toString().trimmed(); };
    QStringList parts{text("FIELD"), text("OWNER")};
    if (!text("MERGE_WITH").isEmpty()) parts.back() += " + " + text("MERGE_WITH");
    if (values.contains("MODEL")) parts << text("COUNT");
    for (const auto& [id, word] :
         {std::pair("OPEN", QObject::tr("openings")), std::pair("CLOSE", QObject::tr("closures")),
          std::pair("MOVE", QObject::tr("moves")), std::pair("RIVALS_OPEN", QObject::tr("rivals"))}) {
        if (!values.value(id).isNull()) parts << word;
    }
    parts.removeAll(QString());
    return parts.join(", ");
}

QString labelled(const QString& name, const QString& label) {
    return label.isEmpty() ? name : phrase("%1: %2", name, label);
}

QString given_name(const QVariant& destination) {
    const bool is_layer = destination.userType() == qMetaTypeId<QgsProcessingOutputLayerDefinition>();
    const QString path =
        (is_layer ? destination.value<QgsProcessingOutputLayerDefinition>().sink.staticValue() : destination)
            .toString();
    const bool is_temporary =
        path == "TEMPORARY_OUTPUT" || path.startsWith("memory:") || path.startsWith(QgsProcessingUtils::tempFolder());
    return is_temporary ? QString() : QFileInfo(path).completeBaseName();
}

void Arrival::postProcessLayer(QgsMapLayer* layer, QgsProcessingContext& context, QgsProcessingFeedback* /*feedback*/) {
    if (style_) style_(layer);
    QgsProject* project = context.project();
    QgsLayerTreeLayer* node = project == nullptr ? nullptr : project->layerTreeRoot()->findLayer(layer);
    if (node == nullptr) return;
    layer->setName(free_name(layer, *project));
    layer->setCustomProperty(run_property, run_);
    layer->setCustomProperty(rank_property, rank_);
    move_into_place(node, *project->layerTreeRoot(), context);
    show_top_cover_alone(run_, *project->layerTreeRoot());
}

void reload_layers(QgsProject* project, const QStringList& files) {
    if (project == nullptr) return;
    QMetaObject::invokeMethod(project, [project, files] {
        for (QgsMapLayer* layer : project->mapLayers()) {
            const QString path =
                QgsProviderRegistry::instance()->decodeUri(layer->providerType(), layer->source())["path"].toString();
            if (path.isEmpty() || layer->isEditable() || !files.contains(real_path(path))) continue;
            layer->reload();
            layer->setDataSource(layer->source(), layer->name(), layer->providerType(),
                                 QgsDataProvider::ProviderOptions());
            layer->triggerRepaint();
        }
    });
}

}  // namespace potential
