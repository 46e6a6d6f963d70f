"""What the scripts that run inside the QGIS desktop (qgis --code) share.

Each leaves screenshots and result.json in the folder named by DESKTOP_OUTPUT.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer

OUT = Path(os.environ["DESKTOP_OUTPUT"])
PLUGIN = "spatial_potential"
seen = {}


def wait(condition=lambda: True, at_least=0.3):
    start = time.monotonic()
    while time.monotonic() < start + at_least or not condition():
        assert time.monotonic() < start + 120
        QgsApplication.processEvents()
        time.sleep(0.01)


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("potential")
    return [algorithm.id() for algorithm in provider.algorithms()] if provider else []


def finish():
    (OUT / "result.json").write_text(json.dumps(seen))
    os._exit(0)  # A normal exit would ask about the unsaved layers.


def fail(*exception):
    seen["error"] = "".join(traceback.format_exception(*exception))
    finish()


def start(session):
    def main():
        sys.excepthook = fail  # QGIS's own would open a dialog, and wait.
        session()
        finish()

    QTimer.singleShot(500, main)
