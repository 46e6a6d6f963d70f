"""Writing a file in the format that its name asks for. The functions raise WriteError."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any, Callable, Iterable, NamedTuple

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMetaType, QVariant

from ..errors import WriteError
from ..gdal_calls import checked, close, opened, ignoring_gdal_errors

# The extensions that are offered. Any other is taken if a trial of it succeeds.
VECTOR_EXTENSIONS = "gpkg shp csv fgb geojson geojsonl json gml kml ods sqlite tab xlsx".split()
RASTER_EXTENSIONS = "tif tiff asc bil ers gpkg img nc rst sdat".split()

if Qgis.versionInt() >= 33800:
    FIELD_TYPES = {"text": QMetaType.Type.QString, "number": QMetaType.Type.Double, "integer": QMetaType.Type.Int}
else:
    FIELD_TYPES = {"text": QVariant.String, "number": QVariant.Double, "integer": QVariant.Int}

LOWEST_FLOAT32 = -3.4028234663852886e38
SAMPLES = {
    "Point": "POINT (9 45)",
    "LineString": "LINESTRING (9 45, 10 46)",
    "Polygon": "POLYGON ((9 45, 10 45, 9 46, 9 45))",
}


class Features(NamedTuple):
    fields: QgsFields
    geometry: str  # A name of QgsWkbTypes.
    crs: QgsCoordinateReferenceSystem
    rows: Iterable[QgsFeature]

    def wkb_type(self) -> Any:
        return getattr(QgsWkbTypes.Type, self.geometry)


def written_as(path: Path) -> Path:
    """QGIS writes a.json as a.json.geojson, and GDAL writes S.SHP as S.shp, or without geometry as S.dbf."""
    files = sorted(path.parent.iterdir())
    if len(files) == 1:
        return files[0].rename(path)
    if path in files:
        return path
    for suffix in (path.suffix.lower(), ".shp", ".dbf", ".tab"):
        for file in files:
            if file.suffix.lower() == suffix:
                return file
    raise WriteError("that format does not hold such a layer.")


def fill_sink(sink: QgsFeatureSink, rows: Iterable[QgsFeature]) -> int:
    count = 0
    for count, feature in enumerate(rows, 1):
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise WriteError(sink.lastError())
    if not sink.flushBuffer():
        raise WriteError(sink.lastError())
    return count


def write_features(path: Path, features: Features) -> Path:
    """Into an empty folder. Returns the path that opens the result, since some drivers choose their own names."""
    # Else QGIS would add .shp to the whole name.
    target = path.with_suffix(".shp") if path.suffix.lower() == ".dbf" else path
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = QgsVectorFileWriter.driverForExtension(target.suffix[1:]), "UTF-8"
    if target.suffix.lower() == ".mif":  # Else QGIS would write a.mif.tab.
        options.driverName = "MapInfo MIF"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    with checked():
        writer = QgsVectorFileWriter.create(
            str(target),
            features.fields,
            features.wkb_type(),
            features.crs,
            QgsCoordinateTransformContext(),
            options,
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise WriteError(writer.errorMessage())
            count = fill_sink(writer, features.rows)
        finally:
            sip.delete(writer)  # That closes the file.
    # Drivers do not all report a full disk, or a feature that they left out.
    written = written_as(path)
    with opened(str(written), gdal.OF_VECTOR) as dataset:
        found = 0
        with ignoring_gdal_errors():
            found = dataset.GetLayerByIndex(0).GetFeatureCount() if dataset and dataset.GetLayerCount() else 0
    if found < count:
        raise WriteError("not all the features could be read back from it.")
    return written


def is_tiff(path: Path) -> bool:
    return path.suffix.lower().startswith(".tif")


def nodata_for(path: Path) -> float:
    """Many formats keep their nodata value as rounded text, which Float32's lowest does not survive."""
    return LOWEST_FLOAT32 if is_tiff(path) else -99999


def copy_raster(source: Any, path: Path, options: list[str], goes_on: Callable[[], bool] = lambda: True) -> None:
    suffix = path.suffix[1:].lower()
    name = QgsRasterFileWriter.driverForExtension(suffix)
    # A virtual raster would point to a file that is gone.
    if not name or suffix == "vrt":
        raise WriteError("that is no format for a raster.")
    with checked():
        close(gdal.GetDriverByName(name).CreateCopy(str(path), source, 0, options, lambda *_: int(goes_on())))


def try_vector_format(path: Path, geometry: str) -> Path:
    """Writes a small sample into an empty folder and reads it back. Returns the path that opens it."""
    fields = QgsFields()
    fields.append(QgsField("outlet", FIELD_TYPES["text"]))
    fields.append(QgsField("value", FIELD_TYPES["number"]))
    sample = QgsFeature(fields)
    sample.setAttributes(["a", 1.5])
    if geometry in SAMPLES:
        sample.setGeometry(QgsGeometry.fromWkt(SAMPLES[geometry]))
    return write_features(path, Features(fields, geometry, QgsCoordinateReferenceSystem("EPSG:4326"), [sample]))


def try_raster_format(path: Path) -> Path:
    sample = gdal.GetDriverByName("MEM").Create("", 2, 2, 1, gdal.GDT_Float32)
    sample.SetGeoTransform([500_000, 10, 0, 5_000_000, 0, -10])
    sample.SetProjection(QgsCoordinateReferenceSystem("EPSG:32632").toWkt())
    band = sample.GetRasterBand(1)
    band.SetNoDataValue(nodata_for(path))
    band.SetDescription("Sample")
    band.WriteRaster(0, 0, 2, 2, struct.pack("4f", 1.5, 1.5, 1.5, nodata_for(path)))
    copy_raster(sample, path, [])
    written, first = written_as(path), b""
    with opened(str(written), gdal.OF_RASTER) as copy, ignoring_gdal_errors():
        first = copy.GetRasterBand(1).ReadRaster(0, 0, 1, 1, buf_type=gdal.GDT_Float32) if copy else b""
    if first != struct.pack("f", 1.5):
        raise WriteError("that format does not hold Float32 values.")
    return written
