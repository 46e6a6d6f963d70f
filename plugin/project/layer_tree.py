"""A result's place in the legend: under the user's points and lines, and above all that would hide it."""

from __future__ import annotations

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsRenderContext,
    QgsSettings,
    QgsSimpleFillSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from .styles import LEGEND_TITLE

# A result's custom properties. The first is the same for one run's results, and the second orders them from the top.
RUN, RANK = "spatial_potential/run", "spatial_potential/rank"
RESULTS_GROUP_SETTING = "Processing/Configuration/RESULTS_GROUP_NAME"


def hides_what_is_below(layer: QgsMapLayer | None) -> bool:
    """As a raster or a filled polygon does."""
    if not isinstance(layer, QgsVectorLayer):
        return layer is not None
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry or layer.renderer() is None:
        return False
    return any(
        isinstance(fill := symbol.symbolLayer(0), QgsSimpleFillSymbolLayer)
        and fill.brushStyle() != Qt.BrushStyle.NoBrush
        and fill.color().alphaF() * symbol.opacity() * layer.opacity() > 0.5
        for symbol in layer.renderer().symbols(QgsRenderContext())
        if symbol.symbolLayerCount() > 0
    )


def run_of(node: QgsLayerTreeLayer) -> str:
    return "" if node.layer() is None else str(node.layer().customProperty(RUN, ""))


def goes_above(result: QgsLayerTreeLayer, other: QgsLayerTreeLayer) -> bool:
    covers = hides_what_is_below(other.layer())
    if not run_of(other):
        return covers and bool(other.isVisible())
    if covers != hides_what_is_below(result.layer()):
        return covers
    return run_of(other) != run_of(result) or int(other.layer().customProperty(RANK)) > result.layer().customProperty(
        RANK
    )


def awaits_its_place(node: QgsLayerTreeLayer, context: QgsProcessingContext) -> bool:
    """Newer versions of QGIS add all the results before they style any."""
    if node.layer() is None or run_of(node):
        return False
    return any(context.willLoadLayerOnCompletion(key) for key in (node.layerId(), node.layer().source()))


def home_of(node: QgsLayerTreeLayer, root: QgsLayerTreeGroup) -> QgsLayerTreeGroup:
    """The group that Processing's setting asks for, which it has put the result in, or else the whole legend."""
    name, group = QgsSettings().value(RESULTS_GROUP_SETTING, ""), node.parent()
    while group is not root and not (name and group.name() == name):
        group = group.parent()
    return group


def may_join(beside: QgsLayerTreeNode) -> bool:
    """A result joins no group that it would lead, or that is switched off, mutually exclusive or another project's."""
    group = beside.parent()
    if group.children()[0] is beside or not group.isVisible():
        return False
    while group is not None and not group.isMutuallyExclusive() and not int(group.customProperty("embedded", 0)):
        group = group.parent()
    return group is None


def move_into_place(node: QgsLayerTreeLayer, root: QgsLayerTreeGroup, context: QgsProcessingContext) -> None:
    home = home_of(node, root)
    others = (other for other in home.findLayers() if other is not node and not awaits_its_place(other, context))
    below = next((other for other in others if goes_above(node, other)), None)
    while below is not None and below.parent() is not home and not may_join(below):
        below = below.parent()
    moved = node.clone()
    moved.setItemVisibilityChecked(True)
    if title := node.layer().customProperty(LEGEND_TITLE):
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(moved, 0, title)
    # In this order, since a layer without a node leaves the project.
    if below is None:
        home.addChildNode(moved)
    else:
        below.parent().insertChildNode(below.parent().children().index(below), moved)
    node.parent().removeChildNode(node)


def show_top_cover_alone(run: str, root: QgsLayerTreeGroup) -> None:
    covers = [node for node in root.findLayers() if run_of(node) == run and hides_what_is_below(node.layer())]
    for node in covers:
        node.setItemVisibilityChecked(node is covers[0])
        node.setExpanded(node is covers[0])
