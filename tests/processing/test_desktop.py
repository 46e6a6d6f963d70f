"""The real desktop, under Xvfb. Set DESKTOP_OUTPUT to keep the screenshots."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

# The news feed's setting, in older and newer versions of QGIS.
OFFLINE = """
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
"""


def in_desktop(script, profiles, out, **variables):
    (profiles / "offline.ini").write_text(OFFLINE)
    qgis = shutil.which("qgis", path=str(Path(sys.executable).parent))
    here = Path(__file__).parent
    options = [
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        profiles,
        "--globalsettingsfile",
        profiles / "offline.ini",
    ]
    subprocess.run(
        ["xvfb-run", "-a", "-s", "-screen 0 1400x950x24", qgis, *options, "--code", here / script],
        env={**os.environ, "QT_QPA_PLATFORM": "xcb", "DESKTOP_OUTPUT": str(out), "PYTHONPATH": str(here), **variables},
        check=True,
        timeout=300,
    )
    seen = json.loads((out / "result.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen


def test_a_session_in_the_desktop(tmp_path):
    out = Path(os.environ.get("DESKTOP_OUTPUT", tmp_path))
    seen = in_desktop("desktop_session.py", tmp_path, out)
    assert len(seen["algorithms"]) == len(list(out.glob("dialog-*.png"))) == 22
    assert seen["too wide"] == seen["without help"] == []
    assert seen["legend"] == [
        ["Outlets", True],
        ["Town boundary", True],
        ["Streets", True],
        ["River", True],
        ["Best sites: North, 5 (2)", True],
        ["arrows", True],
        ["Best sites: North, 5", True],
        ["Sales that change hands: North, 5", True],
        ["Conditional potential: sales", True],
        ["Potential: sales", False],
        ["Uncertainty of the conditional potential: sales", False],
        ["Population density", True],
        ["Closeness to streets", False],
    ]
    assert seen["reports"] == ["Map the potential from outlets: sales"] + 2 * ["Find the best sites: North, 5"]
    assert seen["legend title"] == "sales" and seen["gain"] == ["Your gain", 1]
    assert seen["renderers"]["Potential: sales"] == "singlebandpseudocolor"
    assert seen["renderers"]["arrows"] == seen["renderers"]["Catchments: North"] == "RuleRenderer"
    assert not [name for name in seen["renderers"] if "zone" in name]
    assert seen["workflow"][0].endswith("eport (Where to close): South, 3") and seen["workflow"][1] == 1
    assert seen["anywhere"] == ["a.gdb", "b.gpkg", "c.gpkg|layername=sites", "d.mif"]
    assert seen["owners"] == [1, ["", "Central", "North", "South"], "South", 4]
    assert seen["owner in a model"] == "QgsProcessingModelerParameterWidget"
    assert seen["closed"] == ["3", "4"]
    assert seen["written again"] == [[100, 2], [200, 4]]
    assert not list(out.glob("cancelled*")) and not list(out.glob(".potential-*"))
    assert seen["unloaded"] == [] and seen["reloaded"] > 0


def test_an_upgrade_runs_the_new_library(package, tmp_path):
    names = {"old": b"Fit a model", "new": b"Fit b model", "newer": b"Fit c model"}
    for version, name in names.items():
        with zipfile.ZipFile(package) as source, zipfile.ZipFile(tmp_path / f"{version}.zip", "w") as copy:
            for member in source.infolist():
                copy.writestr(member, source.read(member).replace(b"Fit a model", name))
    (tmp_path / "none").mkdir()
    seen = in_desktop("desktop_upgrade.py", tmp_path, tmp_path, QGIS_PLUGINPATH=str(tmp_path / "none"))
    assert seen["names"] == ["Fit a model", "Fit a model", "Fit b model", "Fit c model"]
    assert seen["left open"] == ["potential:simulate", "potential:simulate", "potential:Where to close"]
    assert seen["uninstalled"] == []
