"""The ZIP, the library and the graphical models, as a user meets them."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from urllib.request import urlopen
from xml.etree import ElementTree

import numpy as np
import pytest
from harness import PLUGINS, ROOT, Failed, Town, read_raster, read_table, run, run_command, write_layer
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

pytestmark = pytest.mark.usefixtures("command_line")


def test_the_zip_works_elsewhere_and_says_why_it_cannot_load(town, package, tmp_path):
    assert package.stat().st_size < 25e6
    zipfile.ZipFile(package).extractall(tmp_path)
    elsewhere = {"QGIS_PLUGINPATH": str(tmp_path)}
    assert run_command("estimate", elsewhere, **town.inputs, OUTPUT_POTENTIAL=tmp_path / "p.tif")["OUTLETS"] == 75
    assert np.isfinite(read_raster(tmp_path / "p.tif")).any()

    libraries = tmp_path / "spatial_potential/lib"
    for library in libraries.rglob("*.*"):
        os.truncate(library, library.stat().st_size // 2)
    with pytest.raises(Failed, match="cannot be loaded .* incomplete"):
        run_command("estimate", elsewhere, **town.inputs)
    for library in libraries.rglob("*.*"):
        library.write_text("damaged")
    with pytest.raises(Failed, match="cannot be loaded .* Install its ZIP again"):
        run_command("estimate", elsewhere, **town.inputs)
    shutil.rmtree(libraries)
    with pytest.raises(Failed, match="no library for this system"):
        run_command("estimate", elsewhere, **town.inputs)


def test_the_repository_lists_the_zip(package):
    plugin = ElementTree.parse(package.with_name("plugins.xml")).find("pyqgis_plugin")
    assert plugin.findtext("download_url").endswith(f"/{package.name}")
    assert plugin.get("version") == QgsApplication.processingRegistry().providerById("potential").versionInfo()
    assert {name.split("/")[0] for name in zipfile.ZipFile(package).namelist()} == {package.name.split(".")[0]}


def test_the_library_needs_and_offers_next_to_nothing():
    (library,) = PLUGINS.glob("spatial_potential/lib/linux-x86_64/*")
    headers = subprocess.check_output(["objdump", "-p", library], text=True)
    needed = {name.split(".")[0] for name in re.findall(r"NEEDED +(\S+)", headers)}
    assert needed <= {"libc", "libm", "libgcc_s", "ld-linux-x86-64"}
    symbols = [line.split()[-2:] for line in subprocess.check_output(["nm", "-D", library], text=True).splitlines()]
    header = (ROOT / "processing/include/spatial_potential.h").read_text()
    assert {name for kind, name in symbols if kind not in "Uw"} == set(re.findall(r"(potential_\w+)\(", header))
    # Whatever has no version could be answered by another library in QGIS, such as a slower BLAS.
    assert [name for kind, name in symbols if kind in "Uw" and not re.match("_ITM|__gmon|__cxa|.*@", name)] == []


def test_the_blas_starts_no_threads_of_its_own():
    script = f"""
import ctypes, os, pathlib
before = len(os.listdir("/proc/self/task"))
ctypes.CDLL(next(pathlib.Path("{PLUGINS}").glob("spatial_potential/lib/linux-x86_64/*")).as_posix())
assert len(os.listdir("/proc/self/task")) == before
"""
    subprocess.run(
        [sys.executable, "-c", script], env={"OPENBLAS_NUM_THREADS": "8", "OMP_NUM_THREADS": "8"}, check=True
    )


@pytest.fixture
def raw_layers(town, tmp_path):
    """The town as homes and streets, from which the models make their own rasters."""
    density = read_raster(town.rasters[0])
    cells = np.random.default_rng(1).choice(density.size, 3000, p=density.ravel() / density.sum())
    homes = np.c_[500_010 + 20 * (cells % 200), 5_003_990 - 20 * (cells // 200)]
    lines = [f"LINESTRING (500000 {5_000_000 + m}, 504000 {5_000_000 + m})" for m in (650, 1950, 3250)]
    common = {
        "outlets": town.outlets,
        "sales": "sales",
        "area": town.boundary,
        "streets": write_layer(tmp_path / "streets.gpkg", lines),
    }
    return common, write_layer(tmp_path / "homes.gpkg", homes)


def model_outputs(name, **paths):
    """QGIS names a model's outputs after their step in some versions, and not in others."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"potential:{name}")
    return {
        p.name(): paths.get(p.name().split(":")[-1].lower(), "TEMPORARY_OUTPUT")
        for p in algorithm.destinationParameterDefinitions()
    }


def test_the_published_study(raw_layers, tmp_path):
    common, homes = raw_layers
    outputs = model_outputs("Published study", network=tmp_path / "n.gpkg", parameters=tmp_path / "p.gpkg")
    run_command("Published study", **common, firms=homes, refits=30, **outputs)
    assert len(read_table(tmp_path / "n.gpkg")["total"]) == 225
    parameters = read_table(tmp_path / "p.gpkg")
    estimates = dict(zip(parameters["name"], parameters["estimate"]))
    assert estimates["delta"] == -1 and "mu" not in estimates


def test_where_to_open_next(raw_layers, tmp_path):
    common, homes = raw_layers
    outputs = model_outputs("Where to open next", sites=tmp_path / "s.gpkg")
    run_command("Where to open next", **common, people=homes, owner_field="chain", owner="North", count=3, **outputs)
    sites = read_table(tmp_path / "s.gpkg")
    assert len(sites["gain"]) == 3 and (sites["taken_own"] < sites["taken"]).all()


def test_from_outlets_to_a_plan_within_a_budget(raw_layers, tmp_path):
    common, homes = raw_layers
    name, money = "Plan within a budget", {"margin": 0.3, "running_cost": 1, "opening_cost": 4, "budget": 9}
    outputs = model_outputs(name, plan=tmp_path / "p.gpkg", years=tmp_path / "y.gpkg")
    run_command(name, **common, people=homes, owner_field="chain", owner="North", **money, **outputs)
    steps, years = read_table(tmp_path / "p.gpkg"), read_table(tmp_path / "y.gpkg")
    assert list(steps["status"]) == ["opened", "opened"]
    assert steps["npv"].sum() == pytest.approx((years["cash"] / 1.08 ** years["year"]).sum() - 8)


@pytest.mark.parametrize("name, output", [("Where to open next", "sites"), ("Where to close", "closures")])
def test_the_workflows_take_periods_and_need_no_streets(raw_layers, tmp_path, name, output):
    years = Town(tmp_path, PERIODS=4)
    fields = {"id_field": "id", "period_field": "year", "opened_field": "opened", "attributes": "chain"}
    area = {"area": years.boundary, "people": raw_layers[1]} if output == "sites" else {}
    outputs = model_outputs(name, **{output: tmp_path / "o.gpkg", "report": tmp_path / "r.html"})
    run(
        name,
        outlets=years.outlets,
        sales="sales",
        owner_field="chain",
        owner="North",
        count=2,
        **fields,
        **area,
        **outputs,
    )
    assert list(read_table(tmp_path / "o.gpkg")["rank"]) == [1, 2]
    report = (tmp_path / "r.html").read_text()
    assert "over 4 periods" in report and "Accuracy by kind" in report


def test_everything_has_help_and_an_icon():
    for algorithm in QgsApplication.processingRegistry().providerById("potential").algorithms():
        assert algorithm.group() and algorithm.shortHelpString()
        assert algorithm.helpUrl().startswith(PLUGINS.as_uri())
        assert algorithm.id() in urlopen(algorithm.helpUrl()).read().decode()
        if isinstance(algorithm, QgsProcessingModelAlgorithm):
            assert algorithm.validate() == (True, [])
        else:
            assert len(algorithm.tags()) > 2 and os.path.exists(algorithm.svgIconPath())
            assert all(parameter.help() for parameter in algorithm.parameterDefinitions())
