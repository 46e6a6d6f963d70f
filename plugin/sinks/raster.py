"""One Float32 output, written tile by tile."""

from __future__ import annotations

import re
from typing import Callable

from osgeo import gdal

from ..errors import RunError
from ..gdal_calls import checked, close, ignoring_gdal_errors
from .destination import Destination
from .formats import copy_raster, is_tiff, nodata_for

# Every tile is written as it comes. Without the last two, closing a cancelled map would first fill all its other tiles.
TILED = {"TILED": "YES", "BIGTIFF": "IF_SAFER", "SPARSE_OK": "TRUE", "@WRITE_EMPTY_TILES_SYNCHRONOUSLY": "YES"}


def read_options(text: str) -> dict[str, str]:
    options = {}
    for option in filter(None, re.split("[| ]", text)):
        name, sign, value = option.partition("=")
        if not sign:
            raise RunError(f'A creation option is written NAME=VALUE, but one is "{option}".')
        options[name.upper()] = value
    return options


def listed(options: dict[str, str]) -> list[str]:
    return [f"{name}={value}" for name, value in options.items()]


class RasterWriter:
    def __init__(self, destination: Destination, options: str) -> None:
        self.destination, self.options = destination, read_options(options)
        self.nodata = nodata_for(destination.staged)
        self.dataset: gdal.Dataset = None

    def create(self, columns: int, rows: int, transform: list[float], wkt: str) -> None:
        to = self.destination
        # Other formats are copied from a GeoTIFF at the end, since few can be written in tiles.
        path = to.staged if is_tiff(to.staged) else to.scratch / ".tiles.tif"
        with to.attempt(), checked():
            options = listed({**TILED, **self.options})
            self.dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float32, options)
            self.dataset.SetGeoTransform(transform)
            if wkt:
                self.dataset.SetProjection(wkt)
            self.dataset.GetRasterBand(1).SetDescription(to.parameter.description())
            self.dataset.GetRasterBand(1).SetNoDataValue(self.nodata)

    def write(self, window: list[int], cells: bytes) -> None:
        with self.destination.attempt(), checked():
            band = self.dataset.GetRasterBand(1)
            band.WriteRaster(*window, cells)
            band.FlushCache()  # Else GDAL's cache, and so the memory used, would grow with the map.

    def finish(self, goes_on: Callable[[], bool]) -> None:
        with self.destination.attempt(), checked():
            self.dataset.FlushCache()
            if not is_tiff(self.destination.staged):
                copy_raster(self.dataset, self.destination.staged, listed(self.options), goes_on)
            dataset, self.dataset = self.dataset, None
            close(dataset)

    def abandon(self) -> None:
        with ignoring_gdal_errors():
            close(self.dataset)
