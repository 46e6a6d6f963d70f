"""Puts the example town in the project."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsApplication,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)

from .styles import LEGEND_TITLE

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

# From the top of the legend down.
OUTPUTS = ("OUTPUT", "OUTPUT_BOUNDARY", "OUTPUT_STREETS", "OUTPUT_RIVER", "OUTPUT_DENSITY", "OUTPUT_CLOSENESS")


def load_example_town(iface: QgisInterface) -> None:
    project = QgsProject.instance()
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(project)
    parameters = {name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for name in OUTPUTS}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("potential:simulate")
    results, done = algorithm.run(parameters, context, feedback)
    title = "Example town"
    if not done:
        iface.messageBar().pushCritical(title, feedback.textLog())
        return

    group = project.layerTreeRoot().insertGroup(0, title)
    for name in OUTPUTS:
        details = context.layerToLoadOnCompletionDetails(results[name])
        layer = context.takeResultLayer(QgsProcessingUtils.mapLayerFromString(results[name], context).id())
        layer.setName(details.name)
        details.postProcessor().postProcessLayer(layer, context, feedback)
        node = group.addLayer(project.addMapLayer(layer, False))
        if unit := layer.customProperty(LEGEND_TITLE):
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, unit)
            iface.layerTreeView().layerTreeModel().refreshLayerLegend(node)
        node.setItemVisibilityChecked(name != OUTPUTS[-1])
        node.setExpanded(name in ("OUTPUT", "OUTPUT_DENSITY"))

    if not project.crs().isValid():
        project.setCrs(layer.crs())
    canvas = iface.mapCanvas()
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
    canvas.refresh()
    iface.messageBar().pushInfo(title, 'Next, run "Map the potential from outlets" in the Processing toolbox.')
