"""This build's time and memory against another's, in turns, and how soon it obeys a cancel.

Usage: builds.py OTHER_BUILD_FOLDER. Every measurement has a process of its own, whose memory includes QGIS's.
"""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from statistics import median

from bench import DATA, SCRATCH, harness, peak_megabytes, timed
from qgis.core import QgsApplication

ROUNDS = 3


def jobs(folder):
    maps = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}
    model = {"OUTPUT_MODEL": SCRATCH / "model.json"}
    london = {"INPUT": DATA / "london_gp/outlets.gpkg", "COVARIATES": [DATA / "london_gp/population_density.tif"]}
    grid = {"EXTENT": "765000,795000,3875000,3905000", "PIXEL_SIZE": 30}
    town = {"INPUT": folder / "outlets.gpkg", "COVARIATES": [folder / "density.tif", folder / "closeness.tif"]}
    return {
        "The default job on London": (
            "estimate",
            {**london, "FIELD": "patients", **maps, **model, "OUTPUT_HTML_FILE": SCRATCH / "report.html"},
        ),
        "Map Memphis, 1,000,000 cells": ("map", {"MODEL": folder / "memphis.json", **grid, **maps}),
        "Fit 100,000 outlets": ("fit", {**town, "FIELD": "sales", **model}),
    }


def measure(folder, title):
    name, parameters = jobs(folder)[title]
    print(json.dumps([timed(name, **parameters)[0], peak_megabytes()]))


def in_build(build, title):
    command = [sys.executable, __file__, SCRATCH, title]
    return json.loads(subprocess.check_output(command, env={**os.environ, "POTENTIAL_BUILD": str(build)}))


def cancel_after(seconds, name, parameters):
    """The wait for the run to end, and the longest that the calling thread was held up before."""
    feedback = harness.Feedback()

    def work():
        with harness.fails("Cancelled"):
            harness.run(name, feedback, **parameters)

    worker, ticks = threading.Thread(target=work), [time.perf_counter()]
    worker.start()
    while ticks[-1] < ticks[0] + seconds:
        time.sleep(0.01)
        QgsApplication.processEvents()
        ticks.append(time.perf_counter())
    feedback.cancel()
    worker.join()
    return time.perf_counter() - ticks[-1], max(later - earlier for earlier, later in zip(ticks, ticks[1:]))


def compare(other):
    harness.Town(SCRATCH, COUNT=100_000)
    harness.run("fit", INPUT=DATA / "memphis_banks/outlets.gpkg", FIELD="volume", OUTPUT_MODEL=SCRATCH / "memphis.json")
    print("| Work | Time | Ratio | Memory | Ratio | Longest cancel | Longest stall |")
    for title, job in jobs(SCRATCH).items():
        rounds = [in_build(harness.BUILD, title) + in_build(other, title) for _ in range(ROUNDS)]
        seconds, memory, their_seconds, their_memory = map(median, zip(*rounds))
        cancel, stall = map(max, zip(*(cancel_after(share * seconds, *job) for share in (0.02, 0.1, 0.3, 0.6))))
        print(
            f"| {title} | {seconds:.2f} s | {seconds / their_seconds:.2f} | {memory:.0f} MB "
            f"| {memory / their_memory:.2f} | {cancel:.2f} s | {stall:.2f} s |",
            flush=True,
        )


measure(Path(sys.argv[1]), sys.argv[2]) if len(sys.argv) > 2 else compare(sys.argv[1])
