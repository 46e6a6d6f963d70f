"""Windows neither moves nor deletes an open file. Linux does, so here the plugin is watched for trying."""

import contextlib
import gc
import os
import shutil
from pathlib import Path

import pytest
from harness import Feedback, Town, fails, run
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent

TABLES = ["a.gpkg", "a.gpkg|layername=sites", "a.shp", "a.csv", "a.xlsx", "a.geojson", "a.sqlite", "a.gdb"]


def open_files():
    for number in os.listdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            yield Path(os.readlink(f"/proc/self/fd/{number}"))


def still_open(folder):
    gc.collect()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # QGIS closes its pooled connections then.
    return [file for file in open_files() if file.is_relative_to(folder)]


@pytest.fixture
def held(monkeypatch):
    """The files that were open when they, or their folders, were moved or deleted."""
    found = []

    def watched(action):
        def act(path, *others, **options):
            found.extend(file for file in open_files() if file.is_relative_to(path))
            return action(path, *others, **options)

        return act

    for owner, name in (Path, "rename"), (Path, "unlink"), (shutil, "rmtree"):
        monkeypatch.setattr(owner, name, watched(getattr(owner, name)))
    return found


def test_the_watch_sees_an_open_file(held, tmp_path):
    with open(tmp_path / "a", "w"):
        (tmp_path / "a").unlink()
    assert held == [tmp_path / "a"]


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_closed_before_it_is_moved(held, model, tmp_path, name):
    for _ in range(2):
        run("bestclosures", **model, OUTPUT=tmp_path / name, OUTPUT_HTML_FILE=tmp_path / "a.html")
    assert held == []


@pytest.mark.parametrize("name", ["a.tif", "a.asc", "a.img", "a.gpkg"])
def test_a_raster_is_closed_before_it_is_moved(held, model, tmp_path, name):
    for _ in range(2):
        run("map", **model, PIXEL_SIZE=200, OUTPUT_CONDITIONAL=tmp_path / name)
    assert held == []


def test_a_cancelled_run_closes_what_it_deletes(held, model, tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 20 and feedback.cancel())
    with fails("Cancelled"):
        run("map", feedback, **model, PIXEL_SIZE=2, OUTPUT_CONDITIONAL_SD=tmp_path / "a.tif")
    assert held == list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("mistake", [{}, {"FIELD": "missing"}, {"MASK": "missing.gpkg"}, {"OUTPUT_MODEL": "no/a.json"}])
def test_a_run_lets_go_of_what_it_has_read(tmp_path, mistake):
    inputs = {**Town(tmp_path).inputs, "OUTPUT_MODEL": tmp_path / "model.json", **mistake}
    with fails("missing|folder") if mistake else contextlib.nullcontext():
        run("estimate", **inputs, PIXEL_SIZE=200)
    if not mistake:
        run("map", MODEL=inputs["OUTPUT_MODEL"], PIXEL_SIZE=200)
    assert still_open(tmp_path) == []


@pytest.mark.parametrize("mistake", [{"sales": "missing"}, {"area": "missing.gpkg"}])
def test_a_workflow_that_fails_lets_go_too(tmp_path, mistake):
    town = Town(tmp_path)
    with fails("missing|Error encountered"):
        run(
            "Where to open next",
            **{"outlets": town.outlets, "sales": "sales", "area": town.boundary, "people": town.outlets, **mistake},
        )
    assert still_open(tmp_path) == []
