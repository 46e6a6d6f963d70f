"""Catchments against real patients, and `cover` against an exact program. Arguments choose among the parts below."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from bench import DATA, SCRATCH, harness, peak_megabytes, timed
from integer_program import most_metres_saved, most_people_gained
from patients import EPSG, Region
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

LONDON = DATA / "london_gp"
FILES = {"": "c.gpkg", "_SHARE": "s.tif", "_PER_HEAD": "h.tif", "_ZONES": "z.gpkg", "_HTML_FILE": "r.html"}
OUTPUTS = {f"OUTPUT{key}": SCRATCH / name for key, name in FILES.items()}


def patients():
    print("| Region | All practices | A fifth | A fifth, with 1,000 patients | Its COMMON_PART |")
    for name in ("london", "devon", "norfolk"):
        whole, fifth = (Region(name, Path(tempfile.mkdtemp(dir=SCRATCH)), every) for every in (1, 5))
        outlets, homes = fifth.sample(1000, 1)
        known = harness.write_layer(fifth.folder / "c.gpkg", fifth.homes[homes], EPSG, gp=fifth.ids[outlets])
        fitted = fifth.spread(CUSTOMERS=known, CUSTOMER_FIELD="gp")
        parts = [whole.spread(WHOLE_MARKET=1).common_part, fifth.spread().common_part, fitted.common_part]
        print(f"| {name} |", *(f"{part:.3f} |" for part in (*parts, fitted["COMMON_PART"] or np.nan)), flush=True)


def london():
    """An older build, given as POTENTIAL_BUILD, ignores WHOLE_MARKET and so runs its own default."""
    demand, model = LONDON / "population_density.tif", SCRATCH / "m.json"
    timed("fit", INPUT=LONDON / "outlets.gpkg", FIELD="patients", COVARIATES=[demand], OUTPUT_MODEL=model)
    given = {"MODEL": model, "DEMAND": demand, "ZONES": LONDON / "lsoa.gpkg", "PIXEL_SIZE": 100, "WHOLE_MARKET": 1}
    peak_megabytes()
    print(f"London at 100 m: {timed('catchments', 2, **given, **OUTPUTS)[0]:.2f} s, {peak_megabytes():.0f} MB")


def growth():
    for count in (1000, 10_000):
        town = harness.Town(Path(tempfile.mkdtemp(dir=SCRATCH)), COUNT=count)
        town.fit(OWNER_FIELD="chain", INTERACTION=2, OUTPUT_MODEL=SCRATCH / "m.json")
        given = {"MODEL": SCRATCH / "m.json", "DEMAND": town.rasters[0], "PIXEL_SIZE": 50, "OWNER": "North"}
        print(f"{count} outlets: {timed('catchments', 2, **given, **OUTPUTS)[0]:.2f} s", flush=True)


def cover():
    """2,000 candidates where people live, and 50 new practices."""
    demand, outlets = LONDON / "population_density.tif", harness.read_table(LONDON / "outlets.gpkg")["xy"]
    cells, density = harness.centres(demand), np.nan_to_num(harness.read_raster(demand).ravel())
    pixel = cells[1, 0] - cells[0, 0]
    extent = ",".join(map(str, np.c_[cells.min(0) - pixel / 2, cells.max(0) + pixel / 2].ravel()))
    cells, people = cells[density > 0], density[density > 0] * pixel**2 / 1e6
    sites = np.random.default_rng(1).choice(cells, 2000, replace=False) + 17
    layer = harness.write_layer(SCRATCH / "sites.gpkg", sites, EPSG)
    given = {"INPUT": LONDON / "outlets.gpkg", "DEMAND": demand, "EXTENT": extent, "PIXEL_SIZE": pixel, "RADIUS": 1000}
    today = cKDTree(outlets).query(cells)[0]
    ways = np.vstack([cdist(some, cells).astype("f4") for some in np.split(sites, 20)])
    for objective in (0, 1):
        seconds, found = timed("cover", 2, **given, CANDIDATES=layer, COUNT=50, OBJECTIVE=objective)
        start = time.perf_counter()
        if objective == 0:
            best = most_people_gained(ways, today, people, 1000, 50)
            gained = found["COVERED_AFTER"] - found["COVERED_BEFORE"]
        else:
            best = most_metres_saved(ways, today.astype("f4"), people.astype("f4"), 50) / people.sum()
            gained = found["DISTANCE_BEFORE"] - found["DISTANCE_AFTER"]
        exact = time.perf_counter() - start
        print(f"Objective {objective}: {gained / best:.2%} of the best, in {seconds:.2f} s against {exact:.1f} s")


for part in sys.argv[1:] or ["patients", "london", "growth", "cover"]:
    {"patients": patients, "london": london, "growth": growth, "cover": cover}[part]()
