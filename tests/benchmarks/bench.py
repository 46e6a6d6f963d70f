"""Loads the built plugin into this process, so that QGIS's start-up is in no timing."""

import importlib
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from osgeo import ogr

os.environ["QT_QPA_PLATFORM"] = "offscreen"
sys.path.insert(0, str(Path(__file__).parents[1] / "processing"))

from qgis.core import QgsApplication  # noqa: E402

harness = importlib.import_module("harness")
application = QgsApplication([], False)
application.initQgis()
sys.path.insert(0, str(harness.PLUGINS))
plugin = importlib.import_module("spatial_potential").classFactory(None)
plugin.initProcessing()

DATA = harness.SHARED / "data"
folder = tempfile.TemporaryDirectory()
SCRATCH = Path(folder.name)


def timed(name, repeats=1, threads=0, **parameters):
    """The least time in seconds, and the result."""
    os.environ["SPATIAL_POTENTIAL_THREADS"] = str(threads)
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = harness.run(name, **parameters)
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_megabytes():
    """This process's greatest resident memory since the last call."""
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    Path("/proc/self/clear_refs").write_text("5")
    return int(status["VmHWM"].split()[0]) / 1024


def write_lattice(path, side, count):
    """A feature for each segment, and a junction at each vertex: the hardest case. No two are of equal length."""
    steps = np.linspace(0, side, count)
    nodes = np.stack(np.meshgrid(500_000 + steps, 5_000_000 + steps), axis=-1)
    nodes += np.random.default_rng(1).uniform(-0.3, 0.3, nodes.shape) * steps[1]
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = source.CreateLayer("streets", harness.reference_system(32632), ogr.wkbLineString, ["SPATIAL_INDEX=NO"])
    layer.StartTransaction()
    for ends in np.stack([nodes[:-1], nodes[1:]], axis=2), np.stack([nodes[:, :-1], nodes[:, 1:]], axis=2):
        for segment in ends.reshape(-1, 4):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometryDirectly(
                ogr.CreateGeometryFromWkb(b"\1\2\0\0\0\2\0\0\0" + segment.astype("<f8").tobytes())
            )
            layer.CreateFeature(feature)
    layer.CommitTransaction()
    return layer.GetFeatureCount()
