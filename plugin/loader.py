"""The plugin's life in QGIS: the provider, and one menu entry."""

from __future__ import annotations

import ctypes
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication, QTranslator
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .native import LoadError, open_library

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

NAME = "Spatial Potential"
FOLDER = Path(__file__).parent


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.library: ctypes.CDLL | None = None
        self.action: QAction | None = None
        self.translator = QTranslator()
        if self.translator.load(f"spatial_potential_{QgsApplication.locale()}", str(FOLDER / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        if self.library is not None:
            return
        try:
            library = open_library(FOLDER)
        except LoadError as error:
            self.complain(str(error))
            return
        if library.spatial_potential_load(str(FOLDER).encode()):
            self.library = library

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is None or self.library is None:
            return
        label = QCoreApplication.translate("SpatialPotential", "Load the Example Town")
        self.action = QAction(QIcon(str(FOLDER / "icons" / "potential.svg")), label, self.iface.mainWindow())
        self.action.setObjectName("spatialPotentialExample")
        self.action.triggered.connect(self.load_example)
        self.iface.addPluginToMenu(NAME, self.action)

    def unload(self) -> None:
        if self.iface is not None and self.action is not None:
            self.iface.removePluginMenu(NAME, self.action)
            self.action.deleteLater()
            self.action = None
        # The library itself stays in memory: a task or an open dialog may still be using its code.
        if self.library is not None:
            self.library.spatial_potential_unload()
            self.library = None
        QCoreApplication.removeTranslator(self.translator)

    def load_example(self) -> None:
        from .example import load_example_town

        if self.iface is not None:
            load_example_town(self.iface)

    def complain(self, message: str) -> None:
        QgsMessageLog.logMessage(message, NAME, Qgis.MessageLevel.Critical)
        if self.iface is None:
            print(message, file=sys.stderr)
        else:
            self.iface.messageBar().pushCritical(NAME, message)
