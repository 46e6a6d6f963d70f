"""Streets against straight lines. Arguments choose among pittsburgh and million."""

import sys
from statistics import median

import numpy as np
from bench import DATA, SCRATCH, harness, peak_megabytes, timed
from osgeo import ogr

MODEL = SCRATCH / "model.json"
MAPS = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}


def fit_and_map(**inputs):
    fitting = timed("fit", **inputs, OUTPUT_MODEL=MODEL, OUTPUT_HTML_FILE=SCRATCH / "report.html")[0]
    return fitting + timed("map", MODEL=MODEL, **MAPS)[0]


def pittsburgh():
    folder = DATA / "pittsburgh_banks"
    shared = {"FIELD": "volume", "COVARIATES": [folder / "population_density.tif"]}
    years = {"INPUT": harness.delimited(folder / "yearly.csv", 32617), "ID_FIELD": "id", "PERIOD_FIELD": "year"}
    streets = {"STREETS": folder / "streets.gpkg"}
    for title, inputs in ("one year", {"INPUT": folder / "outlets.gpkg"}), (
        "four years",
        {**years, "OWNER_FIELD": "bank"},
    ):
        ways = {}, streets, {**streets, "SPEED_FIELD": "speed_kmh"}
        straight, along, quickest = map(
            median, zip(*([fit_and_map(**shared, **inputs, **w) for w in ways] for _ in range(5)))
        )
        print(
            f"pittsburgh, {title}: {straight:.2f} s by straight lines; "
            f"{along / straight:.1f} times that along streets, and {quickest / straight:.1f} with speeds",
            flush=True,
        )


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


def million():
    town = harness.Town(SCRATCH, COUNT=1000)
    segments = write_lattice(SCRATCH / "streets.gpkg", 14_600, 708)
    straight = timed("estimate", **town.inputs, **MAPS)[0]
    peak_megabytes()
    along = timed("estimate", **town.inputs, **MAPS, STREETS=SCRATCH / "streets.gpkg")[0]
    print(
        f"1,000 outlets on {segments:,} segments: {along:.0f} s, {along / straight:.0f} times straight lines, "
        f"{peak_megabytes():.0f} MB",
        flush=True,
    )


for part in sys.argv[1:] or ["pittsburgh", "million"]:
    {"pittsburgh": pittsburgh, "million": million}[part]()
