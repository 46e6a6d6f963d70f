"""Band 1 of a raster, in windows. It is opened again with GDAL, since a project's layer belongs to another thread."""

from __future__ import annotations

import math
from array import array
from typing import Any

from osgeo import gdal
from qgis.core import QgsProviderRegistry, QgsRasterLayer, QgsRasterRange

from ..errors import RunError
from ..gdal_calls import checked, close, ignoring_gdal_errors
from .datasets import parts_of


def gdal_name(layer: QgsRasterLayer) -> str:
    parts = parts_of(layer)
    return str(
        QgsProviderRegistry.instance().encodeUri("gdal", parts) if parts.pop("openOptions", None) else layer.source()
    )


def ends_of(span: QgsRasterRange) -> list[float]:
    """Both are included. QGIS takes NaN for no end."""
    low = -math.inf if math.isnan(span.min()) else span.min()
    high = math.inf if math.isnan(span.max()) else span.max()
    return [
        low - abs(low) * 1e-15 if span.contains(low) else math.nextafter(low, math.inf),
        high + abs(high) * 1e-15 if span.contains(high) else math.nextafter(high, -math.inf),
    ]


class Raster:
    def __init__(self, layer: QgsRasterLayer, name: str) -> None:
        self.name, self.path, self.options = name, gdal_name(layer), parts_of(layer).get("openOptions") or []
        self.uses_source_nodata = layer.dataProvider().useSourceNoDataValue(1)
        self.more_nodata = [end for span in layer.dataProvider().userNoDataValues(1) for end in ends_of(span)]
        self.datasets: list[Any] = []  # The last is read. A warped one needs the one before it.
        self.cells_cached = 0

    def open_raster(self) -> dict[str, Any]:
        self.close()
        with checked(lambda cause: RunError(f'The raster "{self.name}" cannot be read. {cause}')):
            dataset = gdal.OpenEx(self.path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=self.options)
            self.datasets.append(dataset)
            if dataset.GetGeoTransform(can_return_null=True) is None and dataset.GetGCPCount() > 0:
                # Onto a regular grid, as QGIS shows it.
                dataset = gdal.Warp("", dataset, format="VRT", outputType=gdal.GDT_Float64, dstNodata=math.nan)
                self.datasets.append(dataset)
            band = dataset.GetRasterBand(1)
            return {
                "columns": dataset.RasterXSize,
                "rows": dataset.RasterYSize,
                "transform": dataset.GetGeoTransform(can_return_null=True),
                "scale": 1 if band.GetScale() is None else band.GetScale(),
                "offset": band.GetOffset() or 0,
                "unit": band.GetUnitType() or band.GetMetadataItem("units") or dataset.GetMetadataItem("units") or "",
                "title": band.GetDescription(),
                "more_nodata": array("d", self.more_nodata).tobytes(),
            }

    def raster_cells(self, window: list[int]) -> dict[str, bytes]:
        """Unscaled. The mask is 0 on nodata, and empty if there is none."""
        with checked(lambda cause: RunError(f'The raster "{self.name}" is damaged. {cause}')):
            band = self.datasets[-1].GetRasterBand(1)
            flags = band.GetMaskFlags()
            masked = not flags & gdal.GMF_ALL_VALID and (self.uses_source_nodata or not flags & gdal.GMF_NODATA)
            cells = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
            mask = band.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte) if masked else b""
            # GDAL would otherwise keep blocks up to a twentieth of the machine's memory.
            self.cells_cached += window[2] * window[3]
            if self.cells_cached > 16_000_000:
                self.datasets[-1].FlushCache()
                self.cells_cached = 0
            return {"cells": cells, "mask": mask}

    def close(self) -> None:
        while self.datasets:
            with ignoring_gdal_errors():
                close(self.datasets.pop())
