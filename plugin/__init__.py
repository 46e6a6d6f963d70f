"""Spatial Potential: a Processing provider for the native library's tools."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .loader import Plugin


def classFactory(iface: QgisInterface | None) -> Plugin:
    """QGIS's entry point. There is no interface under qgis_process."""
    from .loader import Plugin

    return Plugin(iface)
