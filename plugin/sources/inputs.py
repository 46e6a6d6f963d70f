"""The layers of a run, found on the thread that owns them so that the worker never touches a project's layer."""

from __future__ import annotations

import os
import re
import threading
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingParameterDefinition as Parameter
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameters,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsRectangle,
    QgsWkbTypes,
)

from ..backdrop import Backdrop
from ..errors import RunError
from ..native import Library
from ..parameters import flattened, given_value, title
from ..values import folded, is_null, text_of
from .crs import Systems, true_crs
from .datasets import Source, parts_of, sources_of
from .raster import Raster
from .remembered import recall, remember
from .text_file import TextFile
from .vector import Vector

# QGIS 3.22 can deadlock when two threads open one file, as steps of two models may.
OPENING = threading.RLock()
FOUR_NUMBERS = re.compile(r"([-+\d.eE\s]+,){3}[-+\d.eE\s]+(\[\s*\])?")
# A model file names its layers first.
MODEL_START_BYTES = 200_000


def raster_layer(value: Any, context: QgsProcessingContext) -> QgsRasterLayer | None:
    if isinstance(value, QgsRasterLayer):
        return value
    source = text_of(value.sink.staticValue() if isinstance(value, QgsProcessingOutputLayerDefinition) else value)
    layer = QgsProcessingUtils.mapLayerFromString(source, context, True, QgsProcessingUtils.LayerHint.Raster)
    # Older versions of Processing open only files, and not the likes of GPKG:data.gpkg:people.
    if layer is None and re.match(r"[A-Z0-9_]{2,}:", source):
        layer = QgsRasterLayer(source, source.split(":")[-1])
    return layer if isinstance(layer, QgsRasterLayer) else None


def vector_layer(source: str, context: QgsProcessingContext) -> QgsMapLayer | None:
    return QgsProcessingUtils.mapLayerFromString(source, context, True, QgsProcessingUtils.LayerHint.Vector)


def listed_layers(value: Any, open_layer: Callable[[str], QgsMapLayer | None]) -> list[Any]:
    """One text may list several layers with semicolons between them, unless the whole of it opens as one."""
    items = [item for item in flattened(value) if not is_null(item)]
    if len(items) == 1 and isinstance(items[0], str) and ";" in items[0] and open_layer(items[0]) is None:
        return [item for item in items[0].split(";") if item]
    return items


def raster_name(layer: QgsRasterLayer) -> str:
    # Layers that Processing opens from a path are named after the file, in some versions with its extension.
    file = Path(layer.source().split("|option:")[0])
    name = file.stem if not layer.name() or layer.name().startswith(file.name) else layer.name()
    # Between the steps of a model every raster is called OUTPUT, but its band may have a title.
    band = layer.bandName(1).partition(": ")[2].replace(" (Gray)", "")
    return str(band if name.startswith("OUTPUT") and band else name)


class Inputs:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self.systems = Systems(context.transformContext())
        self.vectors: dict[str, Vector] = {}
        self.rasters: list[Raster] = []
        self.sources: list[Source] = []  # What the run reads, and so must not write over.
        self.described: dict[str, Any] = {}  # For the library, by parameter.
        self.backdrop = Backdrop(context.transformContext())
        self.first_layers: dict[str, QgsMapLayer] = {}  # By parameter, until the backdrop has its copies.
        readers = {
            "source": self.add_vector,
            "raster": self.add_rasters,
            "multilayer": self.add_layers,
            "extent": self.add_extent,
            "crs": self.add_crs,
            "file": self.add_file,
        }
        with OPENING:
            for parameter in algorithm.parameterDefinitions():
                value = given_value(values, parameter.name(), context)
                if value is None and is_null(parameter.defaultValue()) and not parameter.checkValueIsAcceptable(None):
                    raise RunError(f"{title(parameter)} is needed.")
                if value is not None and parameter.type() in readers:
                    readers[parameter.type()](parameter, value, context)

    def add_remembered(
        self, algorithm: QgsProcessingAlgorithm, model_file: str, library: Library, context: QgsProcessingContext
    ) -> None:
        """The layers of the model's fit, where COVARIATES or STREETS is empty and they can be found."""
        if not os.path.isfile(model_file) or not os.access(model_file, os.R_OK):
            return  # Loading the model says why.
        with open(model_file, "rb") as file:
            fitted = library.model_layers(file.read(MODEL_START_BYTES))
        rasters, streets = (algorithm.parameterDefinition(name) for name in ("COVARIATES", "STREETS"))
        with OPENING:
            if rasters is not None and rasters.name() not in self.described:
                found = [recall(origin, model_file, context, is_raster=True) for origin in fitted["rasters"]]
                if all(layer is not None for layer in found):
                    self.add_rasters(rasters, found, context)
            if fitted["streets"] and streets.name() not in self.described:
                if (lines := recall(fitted["streets"], model_file, context, is_raster=False)) is not None:
                    self.add_vector(streets, lines, context)

    def add_backdrop(self, basemap: Any, context: QgsProcessingContext) -> None:
        rasters = self.described.get("COVARIATES") or [{"name": ""}]
        with OPENING:
            self.backdrop.take_own(
                self.first_layers.get("COVARIATES"), rasters[0]["name"], self.first_layers.get("STREETS")
            )
            if basemap is not None:
                self.sources += self.backdrop.take_basemap(basemap, context)

    def add_file(self, _parameter: Parameter, value: Any, _context: QgsProcessingContext) -> None:
        self.sources += [Source(text_of(item)) for item in flattened(value)]

    def add_vector(self, parameter: Parameter, value: Any, context: QgsProcessingContext) -> None:
        source = QgsProcessingParameters.parameterAsSource(parameter, {parameter.name(): value}, context)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        if source is None:
            raise RunError(f'{title(parameter)} could not be opened as a vector layer: "{text_of(value)}".')
        text_file, origin = TextFile(), dict.fromkeys(("name", "id", "file", "table"), "")
        layer = QgsProcessingParameters.parameterAsVectorLayer(parameter, {parameter.name(): value}, context)
        if layer is not None:
            text_file.path, origin = parts_of(layer).get("path", ""), remember(layer, layer.name(), context.project())
            if layer.providerType() == "delimitedtext":
                text_file.address = layer.source()
                text_file.is_whole = not layer.subsetString() and layer.featureCount() == source.featureCount()
            self.sources += sources_of(layer)
            self.first_layers[parameter.name()] = layer
        self.vectors[parameter.name()] = Vector(source, text_file)
        self.described[parameter.name()] = {
            "crs": self.systems.describe(true_crs(source.sourceCrs(), source.sourceExtent)),
            "is_table": source.wkbType() == QgsWkbTypes.Type.NoGeometry,
            "origin": origin,
            "has_cut_heading": text_file.has_wrapped_heading()
            and not text_file.address
            and not any("\n" in name for name in source.fields().names()),
            "fields": [
                {
                    "name": f.name(),
                    "folded_name": folded(f.name()),
                    "is_numeric": f.isNumeric(),
                    "is_date": f.isDateOrTime(),
                }
                for f in source.fields()
            ],
        }

    def add_layers(self, parameter: Parameter, value: Any, context: QgsProcessingContext) -> None:
        if parameter.layerType() == QgsProcessing.SourceType.TypeRaster:
            return self.add_rasters(parameter, value, context)
        items = listed_layers(value, lambda text: vector_layer(text, context))
        described: list[dict[str, Any]] = []
        for number, item in enumerate(items, 1):
            one = QgsProcessingParameterFeatureSource(f"{parameter.name()} {number}", parameter.description())
            self.add_vector(one, item.sink.staticValue() if hasattr(item, "sink") else item, context)
            found = self.described.pop(one.name())
            origin = found["origin"]
            name = Path(origin["file"]).stem if origin["name"] == Path(origin["file"]).name else origin["name"]
            is_taken = not name or any(other["name"] == name for other in described)
            described.append({**found, "id": one.name(), "name": f"{name} ({number})".strip() if is_taken else name})
        self.described[parameter.name()] = described

    def add_rasters(self, parameter: Parameter, value: Any, context: QgsProcessingContext) -> None:
        described = self.described.setdefault(parameter.name(), [])
        for item in listed_layers(value, lambda text: raster_layer(text, context)):
            layer = raster_layer(item, context)
            if layer is None or not layer.isValid():
                raise RunError(f'{title(parameter)} could not be opened as a raster: "{text_of(item)}".')
            if layer.providerType() != "gdal":
                raise RunError(
                    f'The raster "{layer.name()}" is not a file. Save it as a GeoTIFF (Export, Save As) and use that.'
                )
            name, crs = raster_name(layer), self.systems.describe(true_crs(layer.crs(), layer.extent))
            origin = remember(layer, name, context.project())
            described.append({"name": name, "number": len(self.rasters), "crs": crs, "origin": origin})
            self.rasters.append(Raster(layer, name))
            self.first_layers.setdefault(parameter.name(), layer)
            self.sources += sources_of(layer)

    def add_extent(self, parameter: Parameter, value: Any, context: QgsProcessingContext) -> None:
        asked, text = (parameter, {parameter.name(): value}, context), text_of(value)
        box = QgsProcessingParameters.parameterAsExtent(*asked)
        if box.isEmpty() or not box.isFinite():
            raise RunError(
                f'{title(parameter)} must be xmin,xmax,ymin,ymax with some width and height, but is "{text}".'
            )
        # For bare numbers QGIS would answer with the project's CRS.
        crs = QgsCoordinateReferenceSystem()
        if type(value) is not QgsRectangle and not FOUR_NUMBERS.fullmatch(text):
            layer = None if text.endswith("]") else QgsProcessingParameters.parameterAsLayer(*asked)
            self.sources += [] if layer is None else sources_of(layer)
            crs = true_crs(
                QgsProcessingParameters.parameterAsExtentCrs(*asked) if layer is None else layer.crs(), lambda: box
            )
        self.described[parameter.name()] = {
            "west": box.xMinimum(),
            "south": box.yMinimum(),
            "east": box.xMaximum(),
            "north": box.yMaximum(),
            "crs": self.systems.describe(crs),
        }

    def add_crs(self, parameter: Parameter, value: Any, context: QgsProcessingContext) -> None:
        crs = QgsProcessingParameters.parameterAsCrs(parameter, {parameter.name(): value}, context)
        if not crs.isValid():
            raise RunError(f'{title(parameter)} is not a CRS that QGIS knows: "{text_of(value)}".')
        self.described[parameter.name()] = self.systems.describe(crs)

    def close(self) -> None:
        for raster in self.rasters:
            raster.close()
        self.vectors.clear()
        self.backdrop.close()
