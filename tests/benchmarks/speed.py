"""Us against R's fields and gstat, in one run. With --alone, R is left out."""

import subprocess
import sys
from pathlib import Path
from statistics import median

from bench import DATA, SCRATCH, harness, timed
from options import CovariateForm, Interaction, Scale, Uncertainty

peers = {}
if "--alone" not in sys.argv:
    lines = subprocess.check_output(
        ["Rscript", Path(__file__).with_name("peers.R"), DATA, SCRATCH], text=True
    ).splitlines()
    peers = {line.split()[0]: float(line.split()[1]) for line in lines if line.startswith(("london_", "memphis_"))}


def compare(title, peer, name, times=1, **parameters):
    # In turns, so that a slow spell of the machine falls on both.
    rounds = [[timed(name, 1, threads, **parameters)[0] for threads in (2, 1)] for _ in range(5)]
    two, one = map(median, zip(*rounds))
    theirs = times * peers.get(peer, float("nan"))
    print(f"| {title} | {two:.2f} s | {theirs:.1f} s | {theirs / two:.3g}× | {one / two:.2f}× |", flush=True)


print("| Work | Ours | R | Ratio | Two threads against one |")
model = SCRATCH / "model.json"
maps = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}
defaults = {**maps, "OUTPUT_HTML_FILE": SCRATCH / "report.html", "OUTPUT_MODEL": model}
compare(
    "The default job on London",
    "london_fit",
    "estimate",
    INPUT=DATA / "london_gp/outlets.gpkg",
    FIELD="patients",
    COVARIATES=[DATA / "london_gp/population_density.tif"],
    **defaults,
)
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

for count in 75, 1200, 2400, 10_000:
    town = harness.Town(SCRATCH, COUNT=count)
    seconds, _ = timed("estimate", **town.inputs, **defaults)
    total = timed("map", MODEL=model, **maps)[0]
    plain = {"SCALE": Scale.LINEAR, "COVARIATE_FORM": CovariateForm.AS_GIVEN}
    harness.run("fit", **town.inputs, **plain, UNCERTAINTY=Uncertainty.ASYMPTOTIC, OUTPUT_MODEL=model)
    ratio = timed("map", MODEL=model, **maps)[0] / total
    print(f"{count} outlets: the default job {seconds:.1f} s; asymptotic map over total: {ratio:.1f}")

town = harness.Town(SCRATCH)
seconds, _ = timed("fit", **town.inputs, UNCERTAINTY=Uncertainty.BOOTSTRAP, DRAWS=1000)
print(f"1,000 refits of the town: {seconds:.1f} s")
harness.run("fit", **town.inputs, INTERACTION=Interaction.ABSORPTION, OUTPUT_MODEL=model)
area = {"MODEL": model, "EXTENT": "500000,504000,5000000,5004000", "PIXEL_SIZE": 8}
placed = timed("marketvolume", 2, **area, COUNT=200, OUTPUT=SCRATCH / "v.gpkg")[0]
print(f"200 outlets on 250,000 cells: {placed:.2f} s")
