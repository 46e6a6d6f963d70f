"""A run's results. They are written aside and put in place together at the end, so that a run which fails or is
cancelled leaves nothing, and spoils nothing that was there."""

from __future__ import annotations

import contextlib
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)

from ..errors import RunError, WriteError
from ..files import comparable
from ..parameters import given_value, title
from ..sources.datasets import Source
from ..sources.vector import Check, watched
from ..values import text_of
from .destination import Destination, Kind
from .formats import Features, fill_sink, write_features
from .locks import sole_use
from .raster import RasterWriter
from .replacement import Replacement


class Outputs:
    """A context, which clears away whatever was not put in place."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.destinations: dict[str, Destination] = {}
        self.rasters: dict[str, RasterWriter] = {}
        self.direct: dict[str, Features] = {}
        self.styles: dict[str, dict[str, Any]] = {}  # Applied if the layer is loaded into a project.
        self.unloaded: set[str] = set()

    def __enter__(self) -> Outputs:
        return self

    def __exit__(self, *_: object) -> None:
        for writer in self.rasters.values():
            writer.abandon()
        for destination in self.destinations.values():
            destination.clear()

    def prepare(self, inputs: list[Source], check: Check) -> None:
        """Checks every destination before any work is done."""
        for parameter in self.algorithm.destinationParameterDefinitions():
            value = given_value(self.values, parameter.name(), self.context)
            if isinstance(value, QgsProcessingOutputLayerDefinition):
                if value.useRemapping():
                    raise RunError(f"{title(parameter)} cannot be appended to a layer. Write it to a new one.")
                value = value.sink.valueAsString(self.context.expressionContext())[0]
            if not text_of(value):
                continue
            others = list(self.destinations.values())
            added = self.destinations[parameter.name()] = Destination(parameter, text_of(value), self.context)
            added.prepare(inputs, check)
            for other in others:
                added.spare(other)

    def write_text(self, output: str, text: bytes) -> None:
        with self.destinations[output].attempt():
            self.destinations[output].staged.write_bytes(text)

    def write_features(self, output: str, features: Features, check: Check) -> None:
        to = self.destinations[output]
        if to.kind == Kind.DIRECT:
            self.direct[output] = features._replace(rows=list(watched(features.rows, check)))
            return
        with to.attempt():
            write_features(to.staged, features._replace(rows=watched(features.rows, check)))

    def write_direct(self, output: str) -> str:
        """It cannot be undone, so it is not cancelled half way."""
        features, flags = self.direct[output], QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        try:
            sink, layer = self.algorithm.parameterAsSink(
                self.values, output, self.context, features.fields, features.wkb_type(), features.crs, flags
            )
            if sink is None:
                raise WriteError("QGIS could not create the layer.")
            fill_sink(sink, features.rows)
        except QgsProcessingException as error:
            raise WriteError(str(error)) from None
        return str(layer)

    def commit(self, check: Check) -> dict[str, str]:
        """The run can be cancelled until the first file is moved."""
        results = {output: to.result for output, to in self.destinations.items()}

        def of_kind(kind: Kind) -> list[tuple[str, Destination]]:
            return sorted((output, to) for output, to in self.destinations.items() if to.kind == kind)

        with contextlib.ExitStack() as held:
            # In one order, so that no two runs wait for each other.
            for _, file in sorted({comparable(str(to.file)): to.file for _, to in of_kind(Kind.TABLE)}.items()):
                held.enter_context(sole_use(file, check))
            replacement = held.enter_context(Replacement())
            for _, to in of_kind(Kind.TABLE):
                with to.attempt():
                    replacement.put_table(to.staged, to.file, to.table, check)
            check()
            for _, to in of_kind(Kind.FILE):
                with to.attempt():
                    replacement.put_files(to.staged.parent, to.file, to.aside)
            for output, to in of_kind(Kind.DIRECT):
                with to.attempt():
                    results[output] = self.write_direct(output)
            try:
                replacement.keep()
            except WriteError as error:
                raise RunError(f"The tables could not be saved: {error}") from None
        return results
