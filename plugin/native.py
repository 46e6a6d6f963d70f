"""Opens the native library, or says why it cannot be used."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import json
import sys
import tempfile
import time
from pathlib import Path

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

REBUILD = "scripts/build.sh && cmake --build build --target package"
UNUSED_SECONDS = 30 * 24 * 3600

# The libraries that a plain QGIS may lack, and the Debian or Ubuntu package of each.
PACKAGES = {"libopenblas": "libopenblas0", "libtbb": "libtbb12", "libnlopt": "libnlopt0", "libhwy": "libhwy1"}


class LoadError(Exception):
    """The message is for the user."""


def release(version: int) -> str:
    return f"{version // 10000}.{version // 100 % 100}.{version % 100}"


def cached_copy(library: Path) -> Path:
    """A copy in the user's profile, named by its content.

    QGIS's installer writes over the plugin's files, which crashes a library that is loaded from them. And a library is
    never unloaded, so a new one under the old name would not be read.
    """
    content = library.read_bytes()
    cache = Path(QgsApplication.qgisSettingsDirPath()) / "cache" / "spatial_potential"
    copy = cache / (hashlib.sha256(content).hexdigest()[:20] + library.suffix)
    cache.mkdir(parents=True, exist_ok=True)
    if not copy.exists() or copy.read_bytes() != content:
        # Another QGIS may be starting too, and must not see half a file.
        with tempfile.NamedTemporaryFile(dir=cache, delete=False) as part:
            part.write(content)
        Path(part.name).replace(copy)
    copy.touch()
    for other in cache.iterdir():
        with contextlib.suppress(OSError):
            if other.stat().st_mtime < time.time() - UNUSED_SECONDS:
                other.unlink()
    return copy


def open_library(folder: Path) -> ctypes.CDLL:
    """Compares versions first: a library built for another QGIS would crash this one without a word."""
    try:
        build = json.loads((folder / "build.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        message = QCoreApplication.translate(
            "SpatialPotential", "This copy of Spatial Potential is not built. Install its ZIP, or see its README."
        )
        raise LoadError(message) from error

    built, running = release(build["qgis_version"]), release(Qgis.versionInt())
    if built != running:
        message = QCoreApplication.translate(
            "SpatialPotential",
            "This copy of Spatial Potential was built for QGIS {built}, but this is QGIS {running}. "
            "Install the ZIP for QGIS {running}. To make one, run this in the plugin's source folder: {command}",
        )
        raise LoadError(message.format(built=built, running=running, command=REBUILD))

    library = folder / build["library"]
    # A profile may be read-only, or on a disk from which nothing may run.
    with contextlib.suppress(OSError):
        return ctypes.CDLL(str(cached_copy(library)))
    try:
        return ctypes.CDLL(str(library))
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
            "Install the ZIP for this system and this QGIS. To make one, run this in the plugin's source folder: "
            "{command}",
        )
    return str(message.format(failure=failure, packages=" ".join(PACKAGES.values()), command=REBUILD))
