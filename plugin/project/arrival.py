"""How results arrive in a project: named, styled and in their place."""

from __future__ import annotations

import uuid
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt import sip

from ..sinks.destination import Destination, Kind
from ..sinks.outputs import Outputs
from .layer_tree import RANK, RUN, move_into_place, show_top_cover_alone
from .names import given_name, labelled, run_label
from .styles import apply_style


def free_name(layer: QgsMapLayer, project: QgsProject) -> str:
    """With a number, if another layer has that name."""
    taken = {other.name() for other in project.mapLayers().values() if other.id() != layer.id()}
    names = (f"{layer.name()} ({number})" if number > 1 else layer.name() for number in range(1, len(taken) + 2))
    return str(next(name for name in names if name not in taken))


class Arrival(QgsProcessingLayerPostProcessorInterface):  # type: ignore[misc]
    # A context owns only their C++ halves, and would lose the Python ones.
    alive: list[Arrival] = []

    def __init__(self, style: dict[str, Any], run: str, rank: int) -> None:
        super().__init__()
        self.style, self.run, self.rank = style, run, rank
        Arrival.alive.append(self)

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _feedback: object) -> None:
        for gone in [other for other in Arrival.alive if sip.isdeleted(other)]:
            Arrival.alive.remove(gone)
        apply_style(layer, self.style)
        project = context.project()
        node = None if project is None else project.layerTreeRoot().findLayer(layer)
        if node is None:
            return
        layer.setName(free_name(layer, project))
        layer.setCustomProperty(RUN, self.run)
        layer.setCustomProperty(RANK, self.rank)
        move_into_place(node, project.layerTreeRoot(), context)
        show_top_cover_alone(self.run, project.layerTreeRoot())


def own_name(destination: Destination) -> str:
    if destination.kind == Kind.DIRECT:
        return ""
    return destination.table if destination.kind == Kind.TABLE else given_name(destination.result)


def load_on_completion(outputs: Outputs, results: dict[str, str]) -> None:
    context, run, hints = outputs.context, str(uuid.uuid4()), QgsProcessingUtils.LayerHint
    for rank, (output, to) in enumerate(outputs.destinations.items()):
        asked, kind = outputs.values[output], to.parameter.type()
        is_loaded = isinstance(asked, QgsProcessingOutputLayerDefinition) and asked.destinationProject is not None
        if not is_loaded or kind == "fileDestination" or output in outputs.unloaded:
            continue
        name = own_name(to) or asked.destinationName or labelled(to.parameter.description(), run_label(outputs.values))
        hint = hints.Raster if kind == "rasterDestination" else hints.Vector
        details = QgsProcessingContext.LayerDetails(name, asked.destinationProject, output, hint)
        details.forceName = True
        context.addLayerToLoadOnCompletion(results[output], details)
        arrival = Arrival(outputs.styles.get(output, {}), run, rank)
        context.layerToLoadOnCompletionDetails(results[output]).setPostProcessor(arrival)
    # A temporary layer is entered by QGIS itself.
    if unloaded := {results[output] for output in outputs.unloaded if output in results}:
        to_load = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({key: value for key, value in to_load.items() if key not in unloaded})
