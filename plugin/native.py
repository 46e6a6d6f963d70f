"""Opens the native library, or says why it cannot be used."""

from __future__ import annotations

import ctypes
import json
import sys
from pathlib import Path

from qgis.core import Qgis
from qgis.PyQt.QtCore import QCoreApplication

# The libraries that a plain QGIS may lack, and the Debian or Ubuntu package of each.
PACKAGES = {"libopenblas": "libopenblas0", "libtbb": "libtbb12", "libnlopt": "libnlopt0", "libhwy": "libhwy1"}


class LoadError(Exception):
    """The message is for the user."""


def series(version: int) -> str:
    return f"{version // 10000}.{version // 100 % 100}"


def open_library(folder: Path) -> ctypes.CDLL:
    """Compares versions first: a library built for another QGIS would crash this one without a word."""
    try:
        build = json.loads((folder / "build.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        message = QCoreApplication.translate(
            "SpatialPotential", "This copy of Spatial Potential is not built. Install its ZIP, or see its README."
        )
        raise LoadError(message) from error

    built, running = series(build["qgis_version"]), series(Qgis.versionInt())
    if built != running:
        message = QCoreApplication.translate(
            "SpatialPotential",
            "This copy of Spatial Potential was built for QGIS {built}, but this is QGIS {running}. "
            "Install the ZIP for QGIS {running}, or build the plugin from source.",
        )
        raise LoadError(message.format(built=built, running=running))

    try:
        return ctypes.CDLL(str(folder / build["library"]))
    except OSError as error:
        raise LoadError(explain(str(error))) from error


def explain(failure: str) -> str:
    if sys.platform == "linux" and any(library in failure for library in PACKAGES):
        message = QCoreApplication.translate(
            "SpatialPotential",
            "Spatial Potential needs a library that is not installed ({failure}). "
            "On Debian or Ubuntu, run this and restart QGIS: sudo apt install {packages}",
        )
    else:
        message = QCoreApplication.translate(
            "SpatialPotential",
            "Spatial Potential's library cannot be loaded ({failure}). "
            "Install the ZIP for this system and this QGIS, or build the plugin from source.",
        )
    return str(message.format(failure=failure, packages=" ".join(PACKAGES.values())))
