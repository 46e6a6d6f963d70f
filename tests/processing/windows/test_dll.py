"""The Windows DLL, under Wine, against the Linux library."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness import Feedback, Town, fails, read_raster, read_table, run, shared, write_layer
from options import Uncertainty
from qgis.core import QgsApplication

TOLERANCE = 0.001
SITES = [(501_000, 5_001_000), (502_200, 5_002_600), (503_100, 5_001_700)]
TOOLS = """bestclosures bestsites catchments closeness compare cover crossvalidate density estimate fit map
    marketvolume peaks plan predict review scenario simulate""".split()


def with_all_outputs(name, folder, **parameters):
    folder.mkdir()
    outputs = QgsApplication.processingRegistry().algorithmById(f"potential:{name}").destinationParameterDefinitions()
    return run(name, **parameters, **{p.name(): folder / f"{p.name()}.{p.defaultFileExtension()}" for p in outputs})


def assert_close(windows, linux, name):
    """A value near 0, such as a difference, is judged against the typical size of its kind."""
    linux = np.asarray(linux, dtype=float)
    typical = np.mean(np.abs(linux[np.isfinite(linux)])) if np.isfinite(linux).any() else 0
    np.testing.assert_allclose(windows, linux, rtol=TOLERANCE, atol=TOLERANCE * typical / 10, err_msg=name)


def assert_same_results(windows, linux):
    assert windows.keys() == linux.keys()
    assert len(windows.warnings.splitlines()) == len(linux.warnings.splitlines())
    for key, value in linux.items():
        if isinstance(value, (int, float)):
            assert_close(windows[key], value, key)
        elif str(value).endswith(".tif"):
            assert_close(read_raster(windows[key]), read_raster(value), key)
        elif str(value).endswith(".gpkg"):
            theirs = read_table(windows[key])
            for field, column in read_table(value).items():
                if column.dtype == object:
                    assert list(theirs[field]) == list(column), field
                elif field == "xy":
                    np.testing.assert_allclose(theirs[field], column, rtol=0, atol=1)
                else:
                    assert_close(theirs[field], column, f"{key} {field}")
        elif not str(value).endswith((".html", ".json")):
            assert windows[key] == value


def compare(dll, folder, name, **parameters):
    linux = with_all_outputs(name, folder / f"{name}-linux", **parameters)
    with dll.in_use():
        windows = with_all_outputs(name, folder / f"{name}-windows", **parameters)
    assert_same_results(windows, linux)


def test_it_declares_the_same_tools(plugin, dll):
    assert dll.tools == plugin.provider.tools
    assert sorted(tool["id"] for tool in dll.tools) == TOOLS


@pytest.mark.parametrize("name", TOOLS)
def test_every_algorithm_agrees(dll, town, model, tmp_path, name):
    sites = write_layer(tmp_path / "sites.gpkg", SITES)
    money = {"OWNER": "North", "MARGIN": 0.25, "RUN_COST": 3}
    plans = [
        run(
            "scenario",
            **model,
            **money,
            OPEN=write_layer(tmp_path / f"{k}.gpkg", SITES[:k]),
            OUTPUT=tmp_path / f"p{k}.gpkg",
        )["OUTPUT"]
        for k in ((1, 3) if name == "compare" else ())
    ]
    parameters = {
        "estimate": town.inputs,
        "fit": {**town.inputs, "OWNER_FIELD": "chain"},
        "crossvalidate": {"MODEL": model["MODEL"]},
        "predict": {**model, "INPUT": sites},
        "scenario": {**model, "OPEN": sites, "OWNER": "North"},
        "catchments": {**model, "DEMAND": town.rasters[0], "ZONES": town.boundary, "OWNER": "North"},
        "density": {"INPUT": town.outlets},
        "closeness": {"INPUT": town.outlets},
        "simulate": {"PERIODS": 3},
        "bestclosures": {**model, "OWNER": "North"},
        "review": {**model, "OWNER": "North"},
        "plan": {**model, **money, "CANDIDATES": sites, "MAY_CLOSE": town.outlets, "MAX_CLOSE": 25},
        "compare": {**model, **money, "PLANS": plans},
        "cover": {"INPUT": town.outlets, "DEMAND": town.rasters[0], "RADIUS": 400, "PIXEL_SIZE": 50},
    }.get(name, {**model, "MASK": town.boundary})
    compare(dll, tmp_path, name, **parameters)


def forecasts(model, sites, folder):
    return read_table(run("predict", MODEL=model, INPUT=sites, OUTPUT=folder / "forecasts.gpkg")["OUTPUT"])


@pytest.mark.parametrize("data", ["years", "streets", "large", "london"])
def test_a_model_from_either_system_forecasts_alike_on_both(dll, tmp_path, data):
    if data == "london":
        inputs = {"INPUT": shared("data/london_gp/outlets.gpkg"), "FIELD": "patients"}
        inputs["COVARIATES"] = shared("data/london_gp/population_density.tif")
        sites = inputs["INPUT"]
    else:
        streets = tmp_path / "streets.gpkg"
        made, read = {
            "years": ({"PERIODS": 4}, {"ID_FIELD": "id", "PERIOD_FIELD": "year"}),
            "streets": ({"OUTPUT_STREETS": streets}, {"STREETS": streets}),
            "large": ({"COUNT": 3000}, {}),
        }[data]
        inputs, sites = {**Town(tmp_path, **made).inputs, **read}, write_layer(tmp_path / "sites.gpkg", SITES)
    from_linux = run("fit", **inputs, OUTPUT_MODEL=tmp_path / "linux.json")["OUTPUT_MODEL"]
    with dll.in_use():
        from_windows = run("fit", **inputs, OUTPUT_MODEL=tmp_path / "windows.json")["OUTPUT_MODEL"]
        others = [forecasts(model, sites, tmp_path) for model in (from_windows, from_linux)]
    expected = forecasts(from_linux, sites, tmp_path)
    for found in others + [forecasts(from_windows, sites, tmp_path)]:
        for field in "potential", "cond", "cond_sd", "sales_lo", "sales_hi":
            assert found[field] == pytest.approx(expected[field], rel=TOLERANCE)


def test_a_cancel_leaves_nothing_and_the_next_run_agrees(dll, town, tmp_path):
    feedback = Feedback()
    threading.Timer(1, feedback.cancel).start()
    endless = {"UNCERTAINTY": Uncertainty.BOOTSTRAP, "DRAWS": 100_000}
    with dll.in_use(), fails("Cancelled"):
        run("fit", feedback, **town.inputs, **endless, OUTPUT_MODEL=tmp_path / "model.json")
    assert list(tmp_path.iterdir()) == []
    compare(dll, tmp_path, "estimate", **town.inputs)


def test_an_error_has_the_same_words_and_the_next_run_agrees(dll, town, tmp_path):
    (tmp_path / "damaged.json").write_text('{"format": ')
    for name, parameters in ("fit", {**town.inputs, "FIELD": "Umsätze"}), ("map", {"MODEL": tmp_path / "damaged.json"}):
        with fails("Umsätze|damaged") as on_linux:
            run(name, **parameters)
        with dll.in_use(), fails("Umsätze|damaged") as on_windows:
            run(name, **parameters)
        assert str(on_windows.value) == str(on_linux.value)
    compare(dll, tmp_path, "estimate", **town.inputs)


def test_two_runs_at_once_agree(dll, town, tmp_path):
    inputs = [town.inputs, Town(tmp_path, COUNT=300).inputs]
    with dll.in_use(), ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(with_all_outputs, "estimate", tmp_path / f"windows{k}", **inputs[k]) for k in range(2)]
    for k, windows in enumerate(runs):
        assert_same_results(windows.result(), with_all_outputs("estimate", tmp_path / f"linux{k}", **inputs[k]))


@pytest.mark.parametrize(
    "raster, model, way",
    [
        (r"C:\Données\店舗\people.tif", r"C:\Données\models\m.json", "../店舗/people.tif"),
        (r"\\nas\gis\data\people.tif", r"\\nas\gis\m.json", "data/people.tif"),
        (r"D:\people.tif", r"C:\m.json", ""),
    ],
)
def test_a_model_keeps_the_way_to_its_raster_for_every_system(
    dll, plugin, town, tmp_path, monkeypatch, raster, model, way
):
    def with_windows_paths(tool, arguments, conversation):
        arguments["layers"]["COVARIATES"][0]["origin"]["file"], arguments["outputs"]["OUTPUT_MODEL"] = raster, model
        return dll.run(tool, arguments, conversation)

    monkeypatch.setattr(plugin.provider.library, "run", with_windows_paths)
    town.fit(OUTPUT_MODEL=tmp_path / "m.json")
    saved = plugin.provider.library.model_layers((tmp_path / "m.json").read_bytes())["rasters"][0]
    assert (saved["file"], saved["relative_file"]) == (raster, way)
