"""Cells as polygons, and as a picture."""

from __future__ import annotations

from typing import Any

from osgeo import gdal, ogr
from qgis.PyQt.QtCore import QBuffer, Qt
from qgis.PyQt.QtGui import QImage

from .errors import RunError
from .gdal_calls import checked
from .sources.vector import NO_SHAPE


def outline(marks: bytes, columns: int, rows: int, transform: list[float]) -> bytes:
    """The WKB of exactly the cells that are marked."""
    if not marks:
        return NO_SHAPE
    with checked(lambda cause: RunError(f"GDAL could not outline a catchment. {cause}")):
        image = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Byte)
        image.SetGeoTransform(transform)
        band = image.GetRasterBand(1)
        band.WriteRaster(0, 0, columns, rows, marks)
        # GDAL 3.11 made its two drivers for memory one.
        driver: Any = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
        store = driver.CreateDataSource("")
        parts = store.CreateLayer("outlines", None, ogr.wkbPolygon)
        gdal.Polygonize(band, band, parts, -1)
        whole = ogr.Geometry(ogr.wkbMultiPolygon)
        for part in parts:
            whole.AddGeometry(part.GetGeometryRef())
        return bytes(whole.ExportToWkb(ogr.wkbNDR))


def base64_png(rgba: bytes, size: list[int], scaled: list[int]) -> str:
    modes = Qt.TransformationMode
    mode = modes.SmoothTransformation if scaled[0] < size[0] else modes.FastTransformation
    image, png = QImage(rgba, *size, QImage.Format.Format_RGBA8888), QBuffer()
    image.scaled(*scaled, Qt.AspectRatioMode.IgnoreAspectRatio, mode).save(png, "PNG")
    return bytes(png.data().toBase64()).decode()
