"""How a model finds the layers of its fit again. It keeps no address of a service, and no password."""

from __future__ import annotations

import os

from qgis.core import QgsMapLayer, QgsProject

from ..files import find_again
from .datasets import parts_of

RASTER_TABLE = "GPKG:{}:{}"
VECTOR_TABLE = "{}|layername={}"


def remember(layer: QgsMapLayer, name: str, project: QgsProject | None) -> dict[str, str]:
    parts = parts_of(layer)
    path = os.path.abspath(parts.get("path", ""))
    is_file = layer.providerType() in ("gdal", "ogr") and os.path.isfile(path)
    return {
        "name": name,
        "id": layer.id() if project is not None and project.mapLayer(layer.id()) is not None else "",
        "file": path if is_file else "",
        "table": parts.get("layerName", "") if is_file else "",
    }


def recall(origin: dict[str, str], model_file: str, project: QgsProject | None, with_table: str) -> str | None:
    """The project's layer, else the file."""
    layer = None if project is None else project.mapLayer(origin["id"])
    if layer is not None and layer.isValid():
        return origin["id"]
    path = find_again(origin["file"], origin["relative_file"], model_file)
    if path is None or "|" in origin["table"]:
        return None
    return with_table.format(path, origin["table"]) if origin["table"] else path
