"""What the library may ask during a run. Each question is a method here, and its details are the arguments.

`layer` is a parameter's id, `raster` a number from the run's arguments, `output` a destination's id, and `crs`,
`source` and `target` are keys of reference systems. Bytes hold numbers as they lie in memory, or shapes as WKB.
"""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication

from . import pictures
from .errors import Cancelled
from .sinks.outputs import Outputs
from .sinks.raster import RasterWriter
from .sinks.table import Table
from .sources.inputs import Inputs
from .sources.overlay import clipped
from .sources.vector import watched
from .values import folded, spelling_key, words_of


class Host:
    def __init__(self, inputs: Inputs, outputs: Outputs, feedback: QgsProcessingFeedback) -> None:
        self.inputs, self.outputs, self.feedback = inputs, outputs, feedback
        # There, Ctrl-C arrives as an event. In the desktop, events must not be run in the middle of a script.
        self.processes_events = os.path.basename(QCoreApplication.applicationFilePath()).startswith("qgis_process")
        systems = inputs.systems
        self.find_crs, self.wkt, self.own_degrees = systems.find_crs, systems.wkt, systems.own_degrees
        self.reproject, self.reproject_box = systems.reproject, systems.reproject_box
        self.write_text, self.base64_png = outputs.write_text, pictures.base64_png

    def answer(self, question: dict[str, Any]) -> Any:
        return getattr(self, question.pop("ask"))(**question)

    def check(self) -> None:
        if self.processes_events:
            QCoreApplication.processEvents()
        if self.feedback.isCanceled():
            raise Cancelled

    # The log

    def say(self, text: str) -> None:
        self.feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        self.feedback.pushWarning(text)

    def progress(self, share: float | None) -> None:
        self.feedback.setProgress(100 * (share or 0))
        if self.processes_events:
            QCoreApplication.processEvents()

    # Text

    def fold(self, texts: list[str]) -> list[str]:
        return [folded(text) for text in watched(texts, self.check)]

    def spelling_keys(self, texts: list[str]) -> list[str]:
        return [spelling_key(text) for text in watched(texts, self.check)]

    def words(self, texts: list[str]) -> list[list[str]]:
        return [words_of(text) for text in watched(texts, self.check)]

    def read_file(self, path: str, most: int) -> bytes | str | None:
        """Its content, or why it cannot be read. None if it is no plain file, or too large."""
        try:
            if os.path.getsize(path) > most or not os.path.isfile(path):
                return None
            with open(path, "rb") as file:
                return file.read()
        except OSError as error:
            return error.strerror

    # Vector layers

    def read_rows(self, layer: str, most: int) -> bytes | None:
        return self.inputs.vectors[layer].read_rows(self.check, most)

    def labels(self, layer: str, field: int) -> list[str]:
        return self.inputs.vectors[layer].labels(self.check, field)

    def numbers(self, layer: str, field: int) -> bytes | None:
        return self.inputs.vectors[layer].numbers(self.check, field)

    def shapes(self, layer: str, source: str = "", target: str = "", make_valid: bool = False) -> bytes:
        transform = self.inputs.systems.transform(source, target) if source and target and source != target else None
        return self.inputs.vectors[layer].shapes(self.check, transform, make_valid)

    def count_features(self, layer: str) -> int:
        """0 if the layer cannot tell."""
        return max(0, int(self.inputs.vectors[layer].source.featureCount()))

    def read_lines(
        self, layer: str, fields: list[int], most_segments: int, boxes: list[list[float]]
    ) -> dict[str, Any] | None:
        return self.inputs.vectors[layer].read_lines(self.check, fields, most_segments, boxes)

    def clip(self, polygons: list[bytes], masks: list[bytes], box: list[float]) -> bytes:
        return clipped(watched(polygons, self.check), masks, box)

    def unread_lines(self, layer: str) -> list[dict[str, Any]]:
        return self.inputs.vectors[layer].unread_lines(self.check)

    def decimals_beside_semicolons(self, layer: str, field: int) -> list[str]:
        return self.inputs.vectors[layer].decimals_beside_semicolons(self.check, field)

    def points_address(self, layer: str, x: str, y: str, decimal_comma: bool) -> str | None:
        return self.inputs.vectors[layer].text_file.points_address(x, y, decimal_comma)

    # Rasters

    def open_raster(self, raster: int) -> dict[str, Any]:
        return self.inputs.rasters[raster].open_raster()

    def raster_cells(self, raster: int, window: list[int]) -> dict[str, bytes]:
        return self.inputs.rasters[raster].raster_cells(window)

    # Reports

    def backdrop(self, crs: str, box: list[float], size: list[float], basemap_only: bool) -> dict[str, Any] | None:
        backdrop = self.inputs.backdrop
        asked = backdrop.settings(self.inputs.systems.by_key[crs], box, size), self.check, self.warn
        return backdrop.of_basemap(*asked) or (None if basemap_only else backdrop.of_own_layers(*asked))

    # Outputs

    def write_table(self, output: str, table: dict[str, Any], style: dict[str, Any] | None) -> None:
        rows = Table(table, self.inputs.vectors.get(table.get("layer", "")))
        features = rows.features(self.outputs.destinations[output].format, self.inputs.systems.by_key[table["crs"]])
        self.outputs.write_features(output, features, self.check)
        fields = [{key: value for key, value in column.items() if key != "values"} for column in table["columns"]]
        self.outputs.styles[output] = {**(style or {}), "fields": fields}

    def keep_unloaded(self, output: str) -> None:
        self.outputs.unloaded.add(output)

    def create_raster(
        self, output: str, columns: int, rows: int, transform: list[float], crs: str, options: str
    ) -> float:
        """Returns its nodata value."""
        writer = self.outputs.rasters[output] = RasterWriter(self.outputs.destinations[output], options)
        writer.create(columns, rows, transform, self.wkt(crs))
        return writer.nodata

    def write_cells(self, output: str, window: list[int], cells: bytes) -> None:
        self.outputs.rasters[output].write(window, cells)

    def finish_raster(self, output: str, style: dict[str, Any]) -> None:
        self.outputs.rasters[output].finish(lambda: not self.feedback.isCanceled())
        self.outputs.styles[output] = style
