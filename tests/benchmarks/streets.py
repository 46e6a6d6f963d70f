"""Streets against straight lines. Arguments choose among pittsburgh and million."""

import sys
from statistics import median

from bench import DATA, SCRATCH, harness, peak_megabytes, timed, write_lattice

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
