"""The jobs of a national chain, in a simulated town and in one of ten times its size. Arguments choose among them."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from bench import SCRATCH, harness, peak_megabytes, timed, write_lattice
from options import CovariateForm, Scale

COUNTS = 600, 6000
# Those that a run writes by default.
REPORT = {"OUTPUT_HTML_FILE": SCRATCH / "report.html"}
OUTPUTS = {"OUTPUT": SCRATCH / "out.gpkg", **REPORT}


def town_of(count):
    """With the path for its model."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    return harness.Town(folder, COUNT=count), folder / "model.json"


def streets():
    for count in COUNTS:
        town, model = town_of(count)
        side = np.ptp(harness.centres(town.rasters[0]), axis=0).max()
        lattice = model.with_name("streets.gpkg")
        write_lattice(lattice, side, round(side / 120) + 1)
        peak_megabytes()
        along = timed("fit", 2, **town.inputs, STREETS=lattice, OUTPUT_MODEL=model, **REPORT)[0]
        memory = peak_megabytes()
        straight = timed("fit", 2, **town.inputs, OUTPUT_MODEL=SCRATCH / "straight.json", **REPORT)[0]
        places = town.xy[:5] + 150
        sites = harness.write_layer(model.with_name("sites.gpkg"), places)
        forecasts = timed("predict", 3, MODEL=model, INPUT=sites, OUTPUT=OUTPUTS["OUTPUT"])[0]
        # A share of new demand needs all the streets.
        whole = timed("predict", 3, MODEL=model, INPUT=sites, NEW_DEMAND_SHARE=0.3, OUTPUT=OUTPUTS["OUTPUT"])[0]
        reported = timed("predict", 3, MODEL=model, INPUT=sites, **OUTPUTS)[0]
        print(
            f"{count:,} outlets along streets: fit {along:.1f} s and {memory:.0f} MB, {along / straight:.1f}× straight "
            f"lines; five forecasts {forecasts:.2f} s, {forecasts / along:.2f}× the fit; with the report "
            f"{reported / along:.2f}×, and from all the streets {whole / along:.2f}×",
            flush=True,
        )


def closures():
    """Each outlet costs a third to all of what the median one earns, so that it pays to close a tenth."""
    small = {}
    for count in (*COUNTS, 10_000):
        town, model = town_of(count)
        harness.run("fit", **town.inputs, OUTPUT_MODEL=model)
        earned = 0.25 * np.nanmedian(town.sales)
        costs = earned * np.random.default_rng(1).uniform(0.3, 1, count)
        leases = harness.write_layer(model.with_name("leases.gpkg"), town.xy, run_cost=costs)
        money = {"MARGIN": 0.25, "MAY_CLOSE": leases, "MAX_CLOSE": count // 10, "OPEN_COST": earned / 2}
        jobs = {
            "bestclosures": ("bestclosures", {"COUNT": count // 10}),
            "plan to close": ("plan", {**money, "MAX_OPEN": 0}),
            "plan to close and open": ("plan", {**money, "MAX_OPEN": count // 60, "RUN_COST": earned / 3}),
        }
        for title, (name, given) in jobs.items():
            seconds = timed(name, 3, MODEL=model, **OUTPUTS, **given)[0]
            steps = len(harness.read_table(SCRATCH / "out.gpkg")["rank"])
            growth = seconds / small.setdefault(title, seconds)
            print(f"{count:,} outlets, {title}, {steps} steps: {seconds:.2f} s, {growth:.1f}× the first", flush=True)


def catchments():
    town, model = town_of(10_000)
    town.fit(OWNER_FIELD="chain", OUTPUT_MODEL=model)
    files = {"": "c.gpkg", "_SHARE": "s.tif", "_PER_HEAD": "h.tif", "_HTML_FILE": "r.html"}
    given = {f"OUTPUT{key}": SCRATCH / name for key, name in files.items()}
    given.update(MODEL=model, DEMAND=town.rasters[0], OWNER="North")
    for pixel in None, 50:
        default, wide = (timed("catchments", **given, PIXEL_SIZE=pixel, CATCHMENT_RANGE=r)[0] for r in (None, 5000))
        print(f"Catchments, pixel {pixel}: {default:.1f} s; at 5 km, {wide / default:.2f}× that", flush=True)


def million():
    """Set POTENTIAL_BUILD to compare another build."""
    town, model = town_of(1_000_000)
    plain = {"SCALE": Scale.LINEAR, "COVARIATE_FORM": CovariateForm.AS_GIVEN}
    seconds, found = timed("fit", **town.inputs, **plain, OUTPUT_MODEL=model)
    print(f"Fit 1,000,000 outlets: {seconds:.0f} s, range {found['INTERACTION_RANGE']:.0f} m", flush=True)


PARTS = {part.__name__: part for part in (streets, closures, catchments, million)}
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
