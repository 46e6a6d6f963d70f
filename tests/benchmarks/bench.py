"""Loads the built plugin into this process, so that QGIS's start-up is in no timing."""

import importlib
import os
import sys
import tempfile
import time
from pathlib import Path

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
