"""What earlier releases offered, saved and forecast still holds.

A release's folder in tests/released has its interface, model files of made-up outlets that it saved, and what it
forecast from each at sites.csv with people.tif.
"""

import csv
import json
import shutil

import numpy as np
import pytest
from harness import ROOT, Town, delimited, read_table, run
from qgis.core import QgsApplication

RELEASES = sorted(path for path in (ROOT / "tests/released").iterdir() if path.is_dir())
MODELS = [path for release in RELEASES for path in sorted(release.glob("*.json")) if path.stem != "interface"]
# 0.1.0's `predict` paired a site's sales with just 25 draws of what it takes, and `scenario` simulated them, so one
# site had two intervals. tests/engine/siting.cpp now holds them together.
CORRECTED = {"0.1.0": {"gain_lo", "gain_hi"}}


def is_optional(parameter):
    return bool(parameter.flags() & parameter.FlagOptional)


def required(parameter):
    return not is_optional(parameter) and parameter.defaultValue() is None


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_interface_is_still_offered(release):
    for name, then in json.loads((release / "interface.json").read_text(encoding="utf-8")).items():
        algorithm = QgsApplication.processingRegistry().algorithmById(name)
        assert algorithm, name
        now = {parameter.name(): parameter for parameter in algorithm.parameterDefinitions()}
        assert set(then["parameters"]) <= set(now), name
        assert set(then["outputs"]) <= {output.name() for output in algorithm.outputDefinitions()}, name
        assert not [key for key in now if key not in then["parameters"] and not is_optional(now[key])], name
        for key, old in then["parameters"].items():
            assert now[key].type() == old["type"] and required(now[key]) <= old["required"], (name, key)
            for position, label in enumerate(old.get("options", [])):
                options = now[key].options()
                assert position < len(options), (name, key)
                # A label may be reworded, but not moved.
                assert label not in options or options[position] == label, (name, key)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_model_gives_the_same_forecasts(path, tmp_path):
    with (path.parent / "forecasts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("model") == path.stem]
    then = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    run(
        "predict",
        MODEL=path,
        COVARIATES=[shutil.copy(path.parent / "people.tif", tmp_path)],  # QGIS writes statistics beside a raster.
        INPUT=delimited(path.parent / "sites.csv", 32632),
        OUTPUT=tmp_path / "p.gpkg",
    )
    now = read_table(tmp_path / "p.gpkg")
    for name in set(then) - CORRECTED.get(path.parent.name, set()):
        assert now[name] == pytest.approx(then[name], rel=1e-5, abs=1e-9), name  # The file has six digits.
    assert np.all(now["gain_lo"] <= then["gain"] + 1e-3) and np.all(then["gain"] <= now["gain_hi"])


def test_a_released_model_file_works_everywhere(tmp_path):
    inputs = {
        "MODEL": ROOT / "tests/fixtures/model-v1.json",
        "COVARIATES": Town(tmp_path, COUNT=30).rasters[:1],
        "PIXEL_SIZE": 100,
    }
    assert run("map", **inputs)["OPAQUENESS"] > 0
    assert run("bestsites", **inputs, OWNER="North", COUNT=2)["GAIN"] > 0
    assert run("marketvolume", **inputs, COUNT=5)["MARKET_VOLUME"] > 0
    assert run("crossvalidate", MODEL=inputs["MODEL"], FOLDS=5)["RMSE"] > 0
