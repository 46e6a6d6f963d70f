"""Accuracy, time and memory on large data. Arguments choose among england, heaton and banks."""

import gzip
import sys

import numpy as np
from bench import DATA, SCRATCH, harness, peak_megabytes, timed
from options import Approximation, Interaction, Scale, Uncertainty

MODEL = SCRATCH / "model.json"
MAPS = {"OUTPUT_CONDITIONAL": SCRATCH / "c.tif", "OUTPUT_CONDITIONAL_SD": SCRATCH / "s.tif"}


def unpacked(name):
    path = SCRATCH / name.replace("/", "-").removesuffix(".gz")
    path.write_bytes(gzip.decompress((DATA / name).read_bytes()))
    return harness.delimited(path, 4326, "lon", "lat")


def england():
    outlets = harness.delimited(DATA / "england_gp/outlets.csv", 27700)
    outputs = {**MAPS, "OUTPUT_POTENTIAL": SCRATCH / "p.tif"}
    maps = []
    for approximation in (Approximation.AUTOMATIC, Approximation.EXACT):
        seconds, fit = timed(
            "fit",
            INPUT=outlets,
            FIELD="patients",
            UNCERTAINTY=Uncertainty.KRIGING,
            APPROXIMATION=approximation,
            OUTPUT_MODEL=MODEL,
        )
        harness.run("map", MODEL=MODEL, PIXEL_SIZE=5000, **outputs)
        maps.append([harness.read_raster(path) for path in outputs.values()])
        print(
            f"england, {approximation.name.lower()}: fit {seconds:.1f} s, log-likelihood {fit['LOG_LIKELIHOOD']:.2f}",
            flush=True,
        )
    for name, near, exact in zip(outputs, *maps):
        print(f"  {name}: 99% of cells within {np.quantile(np.abs(near / exact - 1), 0.99):.2%}")


def heaton():
    fitting, _ = timed(
        "fit",
        INPUT=unpacked("heaton/train.csv.gz"),
        FIELD="temp",
        ATTRIBUTES=["lon", "lat"],
        SCALE=Scale.LINEAR,
        INTERACTION=Interaction.NONE,
        OUTPUT_MODEL=MODEL,
    )
    predicting, _ = timed("predict", MODEL=MODEL, INPUT=unpacked("heaton/test.csv.gz"), OUTPUT=SCRATCH / "p.gpkg")
    t = harness.read_table(SCRATCH / "p.gpkg")
    covered = np.mean((t["temp"] >= t["sales_lo"]) & (t["temp"] <= t["sales_hi"]))
    error = np.sqrt(np.mean((t["temp"] - t["cond"]) ** 2))
    print(f"heaton: RMSE {error:.3f}, coverage {covered:.1%}, fit {fitting:.0f} s, predict {predicting:.0f} s")


def banks():
    peak_megabytes()
    seconds, fit = timed("fit", INPUT=unpacked("us_banks/outlets.csv.gz"), FIELD="deposits_kusd", OUTPUT_MODEL=MODEL)
    print(
        f"us_banks: fit {seconds:.0f} s, {peak_megabytes():.0f} MB, strength {fit['INTERACTION_STRENGTH']:.2f}",
        flush=True,
    )
    for pixel in (4000, 1200):
        seconds, _ = timed(
            "map",
            MODEL=MODEL,
            TARGET_CRS="EPSG:5070",
            EXTENT="-2400000,2400000,200000,3200000",
            PIXEL_SIZE=pixel,
            **MAPS,
        )
        print(
            f"  map of {4800_000 * 3000_000 // pixel**2:,} cells: {seconds:.0f} s, {peak_megabytes():.0f} MB",
            flush=True,
        )


for part in sys.argv[1:] or ["england", "heaton", "banks"]:
    {"england": england, "heaton": heaton, "banks": banks}[part]()
