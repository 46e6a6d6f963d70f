"""Has the project's layers read afresh what a run has written again."""

from __future__ import annotations

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ..files import same_file
from ..sinks.destination import Destination, Kind, tables_of
from ..sources.datasets import parts_of


def shows(layer: QgsMapLayer, written: Destination) -> bool:
    parts = parts_of(layer)
    if written.kind == Kind.DIRECT or not parts.get("path") or not same_file(parts["path"], written.file):
        return False
    if written.kind == Kind.FILE or not isinstance(layer, QgsVectorLayer):
        return written.kind == Kind.FILE
    # A layer that names no table shows the file's first, which may now be another.
    names = [parts["layerName"]] if parts.get("layerName") else tables_of(written.file)[parts.get("layerId", 0) :][:1]
    return written.table.lower() in map(str.lower, names)


class Reloader(QObject):  # type: ignore[misc]
    """It lives on the thread that loaded the plugin, as projects do."""

    asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.asked.connect(self.reload)

    @pyqtSlot(object, object)  # type: ignore[misc]
    def reload(self, project: QgsProject, destinations: list[Destination]) -> None:
        for layer in project.mapLayers().values():
            if not layer.isEditable() and any(shows(layer, written) for written in destinations):
                layer.reload()
                layer.setDataSource(
                    layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions()
                )
                layer.triggerRepaint()


RELOADER = Reloader()


def reload_layers(project: QgsProject | None, destinations: list[Destination]) -> None:
    """From any thread."""
    if project is not None:
        RELOADER.asked.emit(project, destinations)
