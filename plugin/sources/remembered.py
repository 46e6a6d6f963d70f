"""How a model finds the layers of its fit again. It keeps no address of a service, and no password.

A model file may come from anyone, so a file that only the model names must be in a plain format.
"""

from __future__ import annotations

import os
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..files import find_again
from ..gdal_calls import opened
from .datasets import parts_of
from .plain_formats import is_plain_raster, is_plain_vector


def table_of(layer: QgsMapLayer) -> str:
    """By its name, though the layer may give its number."""
    parts = parts_of(layer)
    if parts.get("layerName") or "layerId" not in parts:
        return str(parts.get("layerName", ""))
    with opened(parts["path"], gdal.OF_VECTOR) as dataset:
        table = dataset.GetLayerByIndex(int(parts["layerId"])) if dataset else None
        return "" if table is None else str(table.GetName())


def remember(layer: QgsMapLayer, name: str, project: QgsProject | None) -> dict[str, str]:
    path = os.path.abspath(parts_of(layer).get("path", ""))
    is_file = layer.providerType() in ("gdal", "ogr") and os.path.isfile(path)
    return {
        "name": name,
        "id": layer.id() if project is not None and project.mapLayer(layer.id()) is not None else "",
        "file": path if is_file else "",
        "table": table_of(layer) if is_file else "",
    }


def open_raster(file: Path, table: str) -> QgsRasterLayer | None:
    name = f"GPKG:{file}:{table}" if table else str(file)
    if not is_plain_raster(file, name):
        return None
    return QgsRasterLayer(name, table or file.stem, "gdal", QgsRasterLayer.LayerOptions(False))


def open_vector(file: Path, table: str) -> QgsVectorLayer | None:
    if not is_plain_vector(file):
        return None
    name = f"{file}|layername={table}" if table else str(file)
    return QgsVectorLayer(name, table or file.stem, "ogr", QgsVectorLayer.LayerOptions(False))


def recall(
    origin: dict[str, str], model_file: str, context: QgsProcessingContext, is_raster: bool
) -> QgsMapLayer | None:
    """The project's layer, else the file's."""
    layer = None if context.project() is None else context.project().mapLayer(origin["id"])
    if layer is not None and layer.isValid():
        return layer
    path = find_again(origin["file"], origin["relative_file"], model_file)
    if path is None or "|" in origin["table"]:
        return None
    layer = (open_raster if is_raster else open_vector)(Path(path), origin["table"])
    return context.temporaryLayerStore().addMapLayer(layer) if layer is not None and layer.isValid() else None
