"""Every algorithm on ever larger simulated towns, with total uncertainty. Arguments are numbers of outlets."""

import sys

from bench import SCRATCH, peak_megabytes, timed
from options import CovariateForm, Scale

OUTLETS = SCRATCH / "outlets.gpkg"
SITES = SCRATCH / "sites.gpkg"
MODEL = SCRATCH / "model.json"
RASTERS = [SCRATCH / "density.tif", SCRATCH / "closeness.tif"]
LAYER = {"OUTPUT": SCRATCH / "out.gpkg"}
MAPS = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}
DATA = {
    "INPUT": OUTLETS,
    "FIELD": "sales",
    "COVARIATES": RASTERS,
    "SCALE": Scale.LINEAR,
    "COVARIATE_FORM": CovariateForm.AS_GIVEN,
}
STUDY = {"MODEL": MODEL, "COVARIATES": RASTERS}

RUNS = {
    "simulate": {"OUTPUT": OUTLETS, "OUTPUT_DENSITY": RASTERS[0], "OUTPUT_CLOSENESS": RASTERS[1]},
    "fit": {**DATA, "OUTPUT_MODEL": MODEL},
    "map": {**STUDY, **MAPS},
    "peaks": {**STUDY, **LAYER},
    "bestsites": {**STUDY, "OUTPUT": SITES},
    "predict": {**STUDY, "INPUT": SITES, **LAYER},
    "scenario": {**STUDY, "OPEN": SITES, "CLOSE": f"{OUTLETS}|subset=fid <= 5", **LAYER},
    "marketvolume": {**STUDY, **LAYER},
    "crossvalidate": {"MODEL": MODEL, "FOLDS": 2, **LAYER},
    "estimate": {**DATA, **MAPS, "OUTPUT_HTML_FILE": SCRATCH / "report.html"},
    "density": {"INPUT": OUTLETS, "OUTPUT": SCRATCH / "out.tif"},
    "closeness": {"INPUT": OUTLETS, "OUTPUT": SCRATCH / "out.tif"},
}

for count in [int(argument) for argument in sys.argv[1:]] or [10_000, 100_000, 1_000_000]:
    RUNS["simulate"]["COUNT"] = count
    for name, parameters in RUNS.items():
        peak_megabytes()
        seconds, result = timed(name, **parameters)
        found = "".join(f", {key} {result[key]:.4g}" for key in ("INTERACTION_RANGE", "COVERAGE") if key in result)
        print(f"{count:,} outlets, {name}: {seconds:.1f} s, {peak_megabytes():.0f} MB{found}", flush=True)
