"""Cells as a picture."""

from __future__ import annotations

from qgis.PyQt.QtCore import QBuffer, Qt
from qgis.PyQt.QtGui import QImage


def base64_png(rgba: bytes, size: list[int], scaled: list[int]) -> str:
    modes = Qt.TransformationMode
    mode = modes.SmoothTransformation if scaled[0] < size[0] else modes.FastTransformation
    image, png = QImage(rgba, *size, QImage.Format.Format_RGBA8888), QBuffer()
    image.scaled(*scaled, Qt.AspectRatioMode.IgnoreAspectRatio, mode).save(png, "PNG")
    return bytes(png.data().toBase64()).decode()
