"""The background of a report's maps: the user's basemap, or else the model's first raster and its streets."""

from __future__ import annotations

import math
import time
from concurrent.futures import Future
from threading import Thread
from typing import Any, Callable

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsContrastEnhancement,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsRectangle,
    QgsSingleBandGrayRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QBuffer, QSize, Qt
from qgis.PyQt.QtGui import QImage, QPainter

from .errors import Cancelled
from .sources.datasets import Source, sources_of
from .values import text_of

# The seconds that one map may take, and that all of a report's may.
PATIENCE, TOTAL_PATIENCE = 20, 90
# Pixels of the picture for each of the page's, so that it prints sharply.
SHARPNESS = 1.5


class DrawingError(Exception):
    """Says why, to follow the layer's name."""


def attribution_of(layer: QgsMapLayer) -> str:
    stated = layer.serverProperties() if hasattr(layer.serverProperties(), "attribution") else layer
    return str(
        stated.attribution() or " ".join(layer.metadata().rights()) or layer.name() or "its source is not stated"
    )


def stretch_greys(layer: QgsRasterLayer, settings: QgsMapSettings) -> None:
    """From white to a middling grey, over most of the values in view."""
    side, provider = 48, layer.dataProvider()
    block = provider.block(1, settings.outputExtentToLayerExtent(layer, settings.extent()), side, side)
    cells = range(side * side if block.isValid() else 0)
    values = sorted(filter(math.isfinite, (block.value(k) for k in cells if not block.isNoData(k)))) or [0]
    low, high = values[len(values) // 50], values[-1 - len(values) // 100]
    contrast = QgsContrastEnhancement(provider.dataType(1))
    contrast.setContrastEnhancementAlgorithm(
        QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
    )
    contrast.setMinimumValue(low)
    contrast.setMaximumValue(high if high > low else low + 1)
    renderer = QgsSingleBandGrayRenderer(provider, 1)
    renderer.setContrastEnhancement(contrast)
    renderer.setGradient(QgsSingleBandGrayRenderer.Gradient.WhiteToBlack)
    renderer.setOpacity(0.4)
    layer.setRenderer(renderer)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())


def has_gaps(image: QImage) -> bool:
    steps = range(0, image.width(), 16), range(0, image.height(), 16)
    return image.isNull() or any(image.pixelColor(x, y).alpha() == 0 for x in steps[0][1:] for y in steps[1][1:])


def base64_jpeg(image: QImage, opacity: float) -> str:
    paper, jpeg = QImage(image.size(), QImage.Format.Format_RGB32), QBuffer()
    paper.fill(Qt.GlobalColor.white)
    painter = QPainter(paper)
    painter.setOpacity(opacity)
    painter.drawImage(0, 0, image)
    painter.end()
    paper.save(jpeg, "JPEG", 75)
    return bytes(jpeg.data().toBase64()).decode()


class Drawing:
    """Copies of layers, drawn on a thread of their own, so that one which stalls can be left behind."""

    def __init__(self, layers: list[QgsMapLayer], address: str = "") -> None:
        self.layers, self.address = [layer.clone() for layer in layers], address
        for layer in self.layers:
            layer.setScaleBasedVisibility(False)
            layer.moveToThread(None)
        self.job: QgsMapRendererCustomPainterJob | None = None
        self.pending: Future[QImage] | None = None
        self.seconds_left = float(TOTAL_PATIENCE)

    def open(self) -> None:
        context = QgsProcessingContext()
        layer = QgsProcessingUtils.mapLayerFromString(self.address, context)
        if layer is None:
            raise DrawingError("could not be opened")
        self.layers.append(context.takeResultLayer(layer.id()))
        layer.moveToThread(None)

    def render(self, settings: QgsMapSettings) -> QImage:
        if not self.layers:
            self.open()
        if not all(layer.isValid() and layer.isSpatial() for layer in self.layers):
            raise DrawingError("has nothing that can be drawn")
        settings.setLayers(self.layers)
        image = QImage(settings.outputSize(), QImage.Format.Format_ARGB32_Premultiplied)
        image.setDotsPerMeterX(round(settings.outputDpi() / 0.0254))
        image.setDotsPerMeterY(image.dotsPerMeterX())
        image.fill(0)
        blank, painter = image.copy(), QPainter(image)
        self.job = QgsMapRendererCustomPainterJob(settings, painter)
        self.job.renderSynchronously()
        has_failed, self.job = bool(self.job.errors()), None
        painter.end()
        if has_failed:
            raise DrawingError("could not be drawn")
        return QImage() if image == blank else image

    def draw(self, settings: QgsMapSettings, check: Callable[[], None]) -> QImage:
        """Null if nothing shows."""
        pending = self.pending = Future()

        def work() -> None:
            try:
                pending.set_result(self.render(settings))
            except Exception as error:
                pending.set_exception(error if isinstance(error, DrawingError) else DrawingError("could not be drawn"))

        start, thread = time.monotonic(), Thread(target=work, daemon=True)
        thread.start()
        try:
            while thread.is_alive():
                check()
                if time.monotonic() - start > min(PATIENCE, self.seconds_left):
                    raise DrawingError("took too long to draw")
                thread.join(0.05)
        except (DrawingError, Cancelled):
            if (job := self.job) is not None:
                job.cancelWithoutBlocking()
            thread.join(2)
            raise
        self.seconds_left -= time.monotonic() - start
        return pending.result()

    def close(self) -> None:
        """A thread that still draws keeps its layers."""
        while self.layers and (self.pending is None or self.pending.done()):
            sip.delete(self.layers.pop())


class Backdrop:
    """It is made on the thread that owns the project's layers."""

    def __init__(self, transforms: QgsCoordinateTransformContext) -> None:
        self.transforms = transforms
        self.basemap: Drawing | None = None
        self.own: Drawing | None = None
        self.own_credit = ""
        self.has_drawn = self.has_told_of_gaps = False

    def take_basemap(self, value: Any, context: QgsProcessingContext) -> list[Source]:
        """Returns what it reads. An address is opened later, since that too may stall."""
        text = text_of(value.sink.staticValue() if hasattr(value, "sink") else value)
        layer = value if isinstance(value, QgsMapLayer) else QgsProcessingUtils.mapLayerFromString(text, context, False)
        self.basemap = Drawing([], text) if layer is None else Drawing([layer])
        return [Source(text.split("|")[0])] if layer is None else sources_of(layer)

    def take_own(self, raster: QgsMapLayer | None, raster_name: str, streets: QgsMapLayer | None) -> None:
        layers = [layer for layer in (streets, raster) if layer is not None]
        self.own = Drawing(layers) if layers else None
        if self.own is not None and streets is not None:
            symbol = QgsLineSymbol.createSimple({"color": "#909090", "width": "0.15"})
            self.own.layers[0].setRenderer(QgsSingleSymbolRenderer(symbol))
            self.own.layers[0].setLabelsEnabled(False)
        sentences = [(raster, f'Darker places have more of "{raster_name}".'), (streets, "Thin lines are streets.")]
        self.own_credit = " ".join(text for layer, text in sentences if layer is not None)

    def settings(self, crs: QgsCoordinateReferenceSystem, box: list[float], size: list[float]) -> QgsMapSettings:
        settings = QgsMapSettings()
        settings.setTransformContext(self.transforms)
        settings.setDestinationCrs(crs)
        settings.setOutputDpi(96 * SHARPNESS)
        settings.setOutputSize(QSize(*(max(1, round(side * SHARPNESS)) for side in size)))
        settings.setExtent(QgsRectangle(*box))
        settings.setBackgroundColor(Qt.GlobalColor.transparent)
        return settings

    def of_basemap(
        self, settings: QgsMapSettings, check: Callable[[], None], warn: Callable[[str], None]
    ) -> dict[str, Any] | None:
        if self.basemap is None:
            return None
        is_first, self.has_drawn = not self.has_drawn, True
        try:
            image = self.basemap.draw(settings, check)
            if image.isNull() and is_first:
                raise DrawingError("shows nothing at these places, or its server does not answer")
        except DrawingError as cause:
            warn(f"The background (BASEMAP) {cause}, so {'the' if is_first else 'some'} maps are drawn without it.")
            self.basemap.close()
            self.basemap = None
            return None
        layer = self.basemap.layers[0]
        if layer.providerType() == "wms" and has_gaps(image) and not self.has_told_of_gaps:
            self.has_told_of_gaps = True
            warn("The background (BASEMAP) has gaps. If it should not, its server failed to send some tiles.")
        credit = f"Background: {attribution_of(layer)}"
        # Faded, so that the markers stand out.
        return None if image.isNull() else {"jpeg": base64_jpeg(image, 0.7), "credit": credit, "is_basemap": True}

    def of_own_layers(
        self, settings: QgsMapSettings, check: Callable[[], None], warn: Callable[[str], None]
    ) -> dict[str, Any] | None:
        if self.own is None:
            return None
        if isinstance(self.own.layers[-1], QgsRasterLayer):
            stretch_greys(self.own.layers[-1], settings)
        try:
            image = self.own.draw(settings, check)
        except DrawingError as cause:
            warn(f"The model's raster or streets {cause}, so some maps have no background.")
            self.own.close()
            self.own = None
            return None
        return (
            None if image.isNull() else {"jpeg": base64_jpeg(image, 1), "credit": self.own_credit, "is_basemap": False}
        )

    def close(self) -> None:
        for drawing in filter(None, (self.basemap, self.own)):
            drawing.close()
