"""A run that cannot finish says why, and leaves everything as it was."""

import re
import resource
import signal
import subprocess
import threading
import time
from contextlib import contextmanager

import pytest
from harness import Feedback, Town, command, fails, plain, read_raster, run
from options import Approximation, CovariateForm, Uncertainty
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProject


def test_a_failure_spoils_nothing(town, tmp_path):
    old = tmp_path / "old.tif"
    old.write_text("precious")
    with fails("turnover"):
        run(
            "estimate",
            **{**town.inputs, "FIELD": "turnover"},
            OUTPUT_POTENTIAL=old,
            OUTPUT_HTML_FILE=tmp_path / "r.html",
        )
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "precious"


def test_paths_are_checked_first(town, tmp_path):
    for path, words in ((tmp_path / "no" / "p.tif", "folder does not exist"), (town.rasters[0], "already reads")):
        with fails(words):
            run("estimate", **{**town.inputs, "FIELD": "turnover"}, OUTPUT_POTENTIAL=path)


def test_bad_model_files(model, town, tmp_path):
    text = model["MODEL"].read_text()
    (tmp_path / "m.json").write_text(re.sub(r'"ids":\[.*?\]', '"ids":[]', text))
    with fails("lack ids"):
        run("crossvalidate", MODEL=tmp_path / "m.json")
    for content, words in (
        (text[:5000], "damaged"),
        ("{}", "not a Spatial"),
        (text.replace('"version":3', '"version":7'), "newer"),
    ):
        (tmp_path / "m.json").write_text(content)
        with fails(words):
            run("map", MODEL=tmp_path / "m.json")


@pytest.mark.parametrize(
    "name",
    [
        "estimate",
        "fit",
        "map",
        "crossvalidate",
        "peaks",
        "bestsites",
        "plan",
        "marketvolume",
        "density",
        "closeness",
        "simulate",
    ],
)
def test_cancel(town, model, tmp_path, name):
    """Each of these would run for many seconds."""
    fine = {"MASK": town.boundary, "PIXEL_SIZE": 1, "OUTPUT": tmp_path / "o.gpkg"}
    raster = {"INPUT": town.outlets, "OUTPUT": tmp_path / "o.tif"}
    parameters = {
        "estimate": {**town.inputs, "PIXEL_SIZE": 0.2, "OUTPUT_CONDITIONAL_SD": tmp_path / "o.tif"},
        "fit": {
            **town.inputs,
            "UNCERTAINTY": Uncertainty.BOOTSTRAP,
            "DRAWS": 100_000,
            "OUTPUT_MODEL": tmp_path / "m.json",
        },
        "map": {**model, "PIXEL_SIZE": 0.2, "OUTPUT_CONDITIONAL_SD": tmp_path / "o.tif"},
        "crossvalidate": {"MODEL": model["MODEL"], "FOLDS": 70, "OUTPUT": tmp_path / "o.gpkg"},
        "density": {**raster, "PIXEL_SIZE": 2},
        "closeness": {**raster, "PIXEL_SIZE": 0.2},
        "simulate": {"COUNT": 1_000_000, "OUTPUT": tmp_path / "o.gpkg"},
    }.get(name, {**model, **fine})
    feedback = Feedback()
    threading.Timer(0.3, feedback.cancel).start()
    with fails("Cancelled"):
        run(name, feedback, **parameters)
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c(command_line, model, tmp_path):
    process = subprocess.Popen(command("map", **model, PIXEL_SIZE=0.2, OUTPUT_CONDITIONAL_SD=tmp_path / "o.tif"))
    while process.poll() is None and not list(tmp_path.glob(".potential-*/*.tif")):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) != 0
    assert list(tmp_path.iterdir()) == []


@contextmanager
def full_disk():
    """A limit on file size fails writes as a full disk does, and needs no privileges."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    "output,name",
    [
        ("OUTPUT_POTENTIAL", "o.tif"),
        ("OUTPUT_MODEL", "m.json"),
        ("OUTPUT_HTML_FILE", "r.html"),
        ("OUTPUT_OUTLETS", "o.gpkg"),
        ("OUTPUT_OUTLETS", "o.csv"),
        ("OUTPUT_OUTLETS", "o.geojson"),
        ("OUTPUT_OUTLETS", "o.shp"),
    ],
)
def test_a_full_disk(town, tmp_path, output, name):
    (tmp_path / name).write_text("precious")
    with fails("(?i)could not"), full_disk():
        run("estimate" if name == "o.tif" else "fit", **town.inputs, **{output: tmp_path / name})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_two_runs_at_once(town, tmp_path):
    """As the desktop does it: prepared on the main thread, then run on others."""
    parameters = {**town.inputs, "PIXEL_SIZE": 15}
    registry, project, feedbacks = QgsApplication.processingRegistry(), QgsProject(), [Feedback(), Feedback()]
    contexts, tasks = [QgsProcessingContext(), QgsProcessingContext()], []
    for k, context in enumerate(contexts):
        context.setProject(project)
        values = {
            key: plain(value) for key, value in {**parameters, "OUTPUT_CONDITIONAL_SD": tmp_path / f"{k}.tif"}.items()
        }
        tasks.append(
            QgsProcessingAlgRunnerTask(registry.algorithmById("potential:estimate"), values, context, feedbacks[k])
        )
    for task in tasks:
        QgsApplication.taskManager().addTask(task)
    while QgsApplication.taskManager().countActiveTasks():
        QgsApplication.processEvents()
        time.sleep(0.01)
    run("estimate", **parameters, OUTPUT_CONDITIONAL_SD=tmp_path / "alone.tif")
    assert len({read_raster(tmp_path / name).tobytes() for name in ("0.tif", "1.tif", "alone.tif")}) == 1


def test_limits_refuse_under_a_cap_on_memory(command_line, model, tmp_path):
    def refusal(name, **parameters):
        def cap():
            resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)

        done = subprocess.run(command(name, **parameters), capture_output=True, text=True, preexec_fn=cap)
        assert done.returncode == 1
        return done.stderr

    assert "limit is 2,000,000,000" in refusal("map", **model, PIXEL_SIZE=0.01)
    assert "limit is 25,000,000" in refusal("bestsites", **model, PIXEL_SIZE=0.5)
    assert "limit is 15,000" in refusal(
        "fit",
        **Town(tmp_path, COUNT=17_000).inputs,
        APPROXIMATION=Approximation.EXACT,
        COVARIATE_FORM=CovariateForm.AS_GIVEN,
    )
    crowd = tmp_path / "crowd.vrt"
    crowd.write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="outlets"><SrcDataSource>{tmp_path / "outlets.gpkg"}</SrcDataSource>'
        "<FeatureCount>2000001</FeatureCount></OGRVRTLayer></OGRVRTDataSource>"
    )
    assert "more than 2,000,000" in refusal("fit", INPUT=crowd, FIELD="sales")
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(1_000_000_001)
    assert "at most 1 GB" in refusal("map", MODEL=tmp_path / "huge.json")
