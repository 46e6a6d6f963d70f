"""Us against R's fields and gstat, in one run. With --alone, R is left out."""

import subprocess
import sys
from pathlib import Path
from statistics import median

from bench import DATA, SCRATCH, harness, timed
from options import Interaction, Scale, Uncertainty

peers = {}
if "--alone" not in sys.argv:
    lines = subprocess.check_output(
        ["Rscript", Path(__file__).with_name("peers.R"), DATA, SCRATCH], text=True
    ).splitlines()
    peers = {line.split()[0]: float(line.split()[1]) for line in lines if line.startswith(("london_", "memphis_"))}


def compare(title, peer, name, times=1, **parameters):
    # In turns, so that a slow spell of the machine falls on both.
    rounds = [[timed(name, 1, threads, **parameters)[0] for threads in (2, 1)] for _ in range(9)]
    two, one = map(median, zip(*rounds))
    theirs = times * peers.get(peer, float("nan"))
    print(f"| {title} | {two:.2f} s | {theirs:.1f} s | {theirs / two:.0f}× | {one / two:.2f}× |", flush=True)


print("| Work | Ours | R | Ratio | Two threads against one |")
model = SCRATCH / "model.json"
compare(
    "Fit London",
    "london_fit",
    "fit",
    INPUT=DATA / "london_gp/outlets.gpkg",
    FIELD="patients",
    SCALE=Scale.LOGARITHMIC,
    UNCERTAINTY=Uncertainty.KRIGING,
    OUTPUT_MODEL=model,
)

memphis = {
    "INPUT": DATA / "memphis_banks/outlets.gpkg",
    "FIELD": "volume",
    "SCALE": Scale.LOGARITHMIC,
    "OUTPUT_MODEL": model,
}
grid = {
    "MODEL": model,
    "EXTENT": "765000,795000,3875000,3905000",
    "PIXEL_SIZE": 30,
    "OUTPUT_CONDITIONAL": SCRATCH / "c.tif",
    "OUTPUT_CONDITIONAL_SD": SCRATCH / "s.tif",
}
for title, uncertainty in (
    ("Map Memphis, kriging SD", Uncertainty.KRIGING),
    ("Map Memphis, total SD", Uncertainty.TOTAL),
):
    harness.run("fit", **memphis, UNCERTAINTY=uncertainty)
    compare(title, "memphis_map", "map", **grid)
compare(
    "1,000 bootstrap refits of Memphis",
    "memphis_fit",
    "fit",
    1000,
    **memphis,
    UNCERTAINTY=Uncertainty.BOOTSTRAP,
    DRAWS=1000,
)

town = harness.Town(SCRATCH)
for draws in (1000, 10_000):
    seconds, _ = timed("fit", **town.inputs, UNCERTAINTY=Uncertainty.BOOTSTRAP, DRAWS=draws)
    print(f"{draws} refits of the town: {seconds:.1f} s")
harness.run("fit", **town.inputs, INTERACTION=Interaction.ABSORPTION, OUTPUT_MODEL=model)
area = {"MODEL": model, "COVARIATES": town.rasters, "EXTENT": "500000,504000,5000000,5004000", "PIXEL_SIZE": 8}
maps = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}
drawn = timed("map", 2, **area, **maps)[0]
placed = timed("marketvolume", 2, **area, COUNT=200, OUTPUT=SCRATCH / "v.gpkg")[0]
print(f"200 outlets on 250,000 cells: {placed:.2f} s, {placed / drawn:.2f} times a default map")
