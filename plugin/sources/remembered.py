"""How a model finds the layers of its fit again. It keeps no address of a server, and no password."""

from __future__ import annotations

import os
import re

from qgis.core import QgsMapLayer, QgsProject

from .datasets import parts_of

RASTER_TABLE = "GPKG:{}:{}"
VECTOR_TABLE = "{}|layername={}"


def is_local_file(path: str) -> bool:
    """Asking a network share whether it has a file would already send the user's login there."""
    return os.path.isabs(path) and not re.search(r"^([/\\]{2}|/vsi)|\|", path) and os.path.isfile(path)


def remember(layer: QgsMapLayer, name: str, project: QgsProject | None) -> dict[str, str]:
    parts = parts_of(layer)
    path = os.path.abspath(parts.get("path", ""))
    is_file = layer.providerType() in ("gdal", "ogr") and is_local_file(path)
    return {
        "name": name,
        "id": layer.id() if project is not None and project.mapLayer(layer.id()) is not None else "",
        "file": path if is_file else "",
        "table": parts.get("layerName", "") if is_file else "",
    }


def recall(origin: dict[str, str], model_file: str, project: QgsProject | None, with_table: str) -> str | None:
    """The project's layer, else the local file, else the file as it lay from the model, else one beside the model."""
    layer = None if project is None else project.mapLayer(origin["id"])
    if layer is not None and layer.isValid():
        return origin["id"]
    folder = os.path.dirname(os.path.abspath(model_file))
    nearby = [os.path.join(folder, path) for path in (origin["relative_file"], os.path.basename(origin["file"]))]
    for path in (origin["file"], *nearby):
        if is_local_file(path) and "|" not in origin["table"]:
            return with_table.format(path, origin["table"]) if origin["table"] else path
    return None
