"""The real desktop, under Xvfb. Set DESKTOP_OUTPUT to keep the screenshots."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path


def test_a_session_in_the_desktop(tmp_path):
    out = Path(os.environ.get("DESKTOP_OUTPUT", tmp_path))
    qgis = shutil.which("qgis", path=str(Path(sys.executable).parent))
    script = Path(__file__).with_name("desktop_session.py")
    subprocess.run(
        [
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 1400x950x24",
            qgis,
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            tmp_path,
            "--code",
            script,
        ],
        env={**os.environ, "QT_QPA_PLATFORM": "xcb", "DESKTOP_OUTPUT": str(out)},
        check=True,
        timeout=300,
    )
    seen = json.loads((out / "result.json").read_text())
    assert "error" not in seen, seen["error"]
    assert len(seen["algorithms"]) == len(list(out.glob("dialog-*.png"))) == 15
    assert seen["renderers"]["Potential"] == "singlebandpseudocolor"
    assert seen["renderers"]["Sales taken from others"] == seen["renderers"]["Outlets' performance"] == "RuleRenderer"
    assert seen["closed"] == ["3", "4"]
    assert not list(out.glob("cancelled*")) and not list(out.glob(".potential-*"))
    assert seen["unloaded"] == [] and seen["reloaded"] > 0
