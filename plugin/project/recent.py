"""A dialog that takes a model opens with the model, owner and trading area of the last run."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import Any

from qgis.core import QgsProcessingParameterDefinition, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ..values import text_of


@lru_cache(maxsize=1)
def values_of_project(_created: int) -> dict[str, str]:
    return {}


def recent_values() -> dict[str, str]:
    """The open project's. Nothing is kept on any thread but that of the dialogs."""
    if QCoreApplication.instance().thread() != QThread.currentThread():
        return {}
    return values_of_project(QgsProject.instance().metadata().creationDateTime().toMSecsSinceEpoch())


def note_run(values: dict[str, Any], results: dict[str, Any]) -> None:
    recent, model = recent_values(), text_of(results.get("OUTPUT_MODEL", values.get("MODEL")))
    if not model:
        return
    recent["MODEL"] = model
    if "OWNER" in values:
        recent["OWNER"] = text_of(values["OWNER"])
    # Where there is no grid, the mask is no trading area.
    if "PIXEL_SIZE" in values:
        recent["MASK"] = text_of(values.get("MASK"))


def offer(parameter: QgsProcessingParameterDefinition) -> None:
    """Changes what a dialog shows at first, and nothing for a script."""
    recent = recent_values()
    value = recent.get(parameter.name())
    if value and parameter.name() == "MASK":
        layers = QgsProject.instance().mapLayers().values()
        value = next((layer.id() for layer in layers if value in (layer.id(), layer.source())), None)
    if value and os.path.exists(recent["MODEL"]):
        parameter.setGuiDefaultValueOverride(value)
