"""Runs the built plugin in a real QGIS, and reads what it writes."""

import json
import os
import shutil
import subprocess
import sys
from enum import IntEnum
from pathlib import Path

import numpy as np
import pytest
from options import CovariateForm, Uncertainty
from osgeo import gdal, ogr, osr
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POTENTIAL_BUILD", ROOT / "build")).resolve()
PLUGINS = BUILD / "plugins"
SHARED = Path(os.environ.get("POTENTIAL_SHARED", ROOT.parent / "shared"))
# Debian 12's wrapper script passes an option that the program rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin", path=str(Path(sys.executable).parent)) or "qgis_process"

gdal.UseExceptions()


class Failed(Exception):
    pass


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.errors.append(text)


class Result(dict):
    warnings = ""
    log = ""


def plain(value):
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, IntEnum):
        return int(value)
    return str(value) if isinstance(value, Path) else value


def run(name, feedback=None, context=None, **parameters):
    feedback = feedback or Feedback()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(name if ":" in name else f"potential:{name}")
    values, done = algorithm.run(
        {k: plain(v) for k, v in parameters.items()}, context or QgsProcessingContext(), feedback
    )
    if not done:
        raise Failed("\n".join(feedback.errors))
    result = Result(values)
    result.warnings, result.log = "\n".join(feedback.warnings), "\n".join(feedback.infos)
    return result


def fails(words):
    return pytest.raises(Failed, match=words)


def command(name, **parameters):
    pairs = [
        (key, plain(item))
        for key, value in parameters.items()
        for item in (value if isinstance(value, list) else [value])
    ]
    return [QGIS_PROCESS, "--json", "run", f"potential:{name}", "--", *(f"{key}={item}" for key, item in pairs)]


def run_command(name, env=None, **parameters):
    done = subprocess.run(
        command(name, **parameters), capture_output=True, text=True, env={**os.environ, **(env or {})}
    )
    if done.returncode != 0:
        raise Failed(done.stderr)
    return json.loads(done.stdout[done.stdout.index("{") :])["results"]


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"needs {path} of the shared material, which is not part of the project")
    return SHARED / path


def read_raster(path):
    """The cells, with NaN for nodata."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = band.ReadAsArray().astype(float)
    return np.where(values == band.GetNoDataValue(), np.nan, values)


def centres(path):
    dataset = gdal.Open(str(path))
    west, size, _, north, _, _ = dataset.GetGeoTransform()
    column, row = np.meshgrid(np.arange(dataset.RasterXSize) + 0.5, np.arange(dataset.RasterYSize) + 0.5)
    return np.c_[west + size * column.ravel(), north - size * row.ravel()]


def sample(path, xy):
    west, size, _, north, _, _ = gdal.Open(str(path)).GetGeoTransform()
    return read_raster(path)[((north - xy[:, 1]) // size).astype(int), ((xy[:, 0] - west) // size).astype(int)]


def reference_system(epsg):
    system = osr.SpatialReference()
    system.ImportFromEPSG(epsg)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def reproject(xy, source, target):
    transform = osr.CoordinateTransformation(reference_system(source), reference_system(target))
    return np.array(transform.TransformPoints(np.asarray(xy).tolist()))[:, :2]


def write_raster(path, values, transform, epsg=32632, kind=gdal.GDT_Float32, nodata=None, bands=1, scale=1, offset=0):
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), values.shape[1], values.shape[0], bands, kind)
    dataset.SetGeoTransform(transform)
    dataset.SetProjection(reference_system(epsg).ExportToWkt())
    band = dataset.GetRasterBand(1)
    band.WriteArray(values)
    band.SetScale(scale)
    band.SetOffset(offset)
    if nodata is not None:
        band.SetNoDataValue(nodata)
    return path


def read_table(path):
    """Columns by name, with NaN for NULL numbers, and "xy" for each geometry's first vertex."""
    source = ogr.Open(str(path))
    layer = source.GetLayer()
    features = list(layer)
    table = {}
    for field in layer.schema:
        values = [feature[field.name] for feature in features]
        table[field.name] = np.array(values, dtype=object if field.type == ogr.OFTString else float)
    geometries = [feature.GetGeometryRef() for feature in features]
    table["xy"] = np.array([g.GetPoint_2D(0) if g and g.GetPointCount() else (np.nan, np.nan) for g in geometries])
    return table


def write_layer(path, geometries, epsg=32632, **columns):
    """Geometries are WKT, None, or x and y. NaN is written as NULL."""
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = source.CreateLayer("layer", reference_system(epsg) if epsg else None)
    for name, values in columns.items():
        layer.CreateField(
            ogr.FieldDefn(name, ogr.OFTString if any(isinstance(v, str) for v in values) else ogr.OFTReal)
        )
    layer.StartTransaction()
    for row, geometry in enumerate(geometries):
        feature = ogr.Feature(layer.GetLayerDefn())
        if geometry is not None:
            wkt = geometry if isinstance(geometry, str) else f"POINT ({float(geometry[0])!r} {float(geometry[1])!r})"
            feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        for name, values in columns.items():
            if values[row] is not None and values[row] == values[row]:
                feature[name] = values[row] if isinstance(values[row], str) else float(values[row])
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def box(west, south, east, north):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


def delimited(path, epsg, x="x", y="y"):
    return f"delimitedtext://{Path(path).as_uri()}?type=csv&xField={x}&yField={y}" + (
        f"&crs=EPSG:{epsg}" if epsg else ""
    )


class Town:
    """A simulated town on disk."""

    def __init__(self, folder, **options):
        self.folder = folder
        self.outlets, self.boundary = folder / "outlets.gpkg", folder / "boundary.gpkg"
        self.rasters = [folder / "density.tif", folder / "closeness.tif"]
        self.truth = folder / "truth.tif"
        run(
            "simulate",
            OUTPUT=self.outlets,
            OUTPUT_BOUNDARY=self.boundary,
            OUTPUT_DENSITY=self.rasters[0],
            OUTPUT_CLOSENESS=self.rasters[1],
            OUTPUT_POTENTIAL=self.truth,
            **options,
        )
        table = read_table(self.outlets)
        self.xy, self.sales, self.ids, self.chains = table["xy"], table["sales"], table["id"], table["chain"]
        self.inputs = {"INPUT": self.outlets, "FIELD": "sales", "COVARIATES": self.rasters}

    def fit(self, **changes):
        """A quick fit, without draws."""
        quick = {"UNCERTAINTY": Uncertainty.KRIGING, "COVARIATE_FORM": CovariateForm.AS_GIVEN}
        return run("fit", **{**self.inputs, **quick, **changes})
