"""Algorithms that outlive their provider, as in a dialog that is open during an upgrade.

Each points to its provider, which QGIS deletes when the plugin is unloaded. The next use of one would crash QGIS.
"""

from __future__ import annotations

from typing import Any
from weakref import WeakValueDictionary

from qgis.core import QgsProcessingAlgorithm, QgsProcessingProvider
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QApplication

LIVING: WeakValueDictionary[int, Any] = WeakValueDictionary()


def watch(algorithm: QgsProcessingAlgorithm) -> None:
    LIVING[id(algorithm)] = algorithm


def in_dialogs(provider: QgsProcessingProvider) -> list[QgsProcessingAlgorithm]:
    """Those that an earlier release has left. They are known by their names, since asking for an id would crash."""
    from qgis.gui import QgsProcessingAlgorithmDialogBase

    names = {(algorithm.name(), algorithm.group()) for algorithm in provider.algorithms()}
    shown = [w.algorithm() for w in QApplication.allWidgets() if isinstance(w, QgsProcessingAlgorithmDialogBase)]
    return [algorithm for algorithm in shown if algorithm and (algorithm.name(), algorithm.group()) in names]


def adopt(stand_in: QgsProcessingProvider, algorithms: list[QgsProcessingAlgorithm]) -> None:
    """The stand-in must be in no registry. It is never deleted."""
    sip.transferto(stand_in, stand_in)
    for algorithm in algorithms:
        if not sip.isdeleted(algorithm):
            algorithm.setProvider(stand_in)
