"""The plugin's life in QGIS: the provider, and its menu."""

from __future__ import annotations

import configparser
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAction

from . import orphans
from .algorithm import FOLDER, manual_url
from .failures import NAME, release_leaked_frames
from .native import LoadError, open_library
from .project.example import load_example_town
from .provider import PROVIDER_ID, Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: list[QAction] = []

    def initProcessing(self) -> None:
        if self.provider is not None:
            return
        try:
            library = open_library(FOLDER, Path(QgsApplication.qgisSettingsDirPath(), "cache", "spatial_potential"))
        except LoadError as error:
            self.complain(str(error))
            return
        metadata = configparser.ConfigParser(interpolation=None)
        metadata.read(FOLDER / "metadata.txt", encoding="utf-8")
        provider = Provider(library, metadata["general"]["version"])
        if QgsApplication.processingRegistry().addProvider(provider):
            provider.refreshAlgorithms()
            self.provider = provider

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is None or self.provider is None:
            return
        orphans.adopt(self.provider.stand_in(), orphans.in_dialogs(self.provider))
        example = QAction(self.provider.icon(), "Load the Example Town", self.iface.mainWindow())
        example.setObjectName("spatialPotentialExample")
        example.triggered.connect(lambda: load_example_town(self.iface))
        manual = QAction("Manual", self.iface.mainWindow())
        manual.triggered.connect(lambda: QDesktopServices.openUrl(QUrl(manual_url("index"))))
        self.actions = [example, manual]
        for action in self.actions:
            self.iface.addPluginToMenu(NAME, action)

    def unload(self) -> None:
        while self.iface is not None and self.actions:
            action = self.actions.pop()
            self.iface.removePluginMenu(NAME, action)
            action.deleteLater()
        if self.provider is not None:
            orphans.adopt(self.provider.stand_in(), list(orphans.LIVING.values()))
            QgsApplication.processingRegistry().removeProvider(PROVIDER_ID)
            self.provider = None
        release_leaked_frames()

    def complain(self, message: str) -> None:
        QgsMessageLog.logMessage(message, NAME, Qgis.MessageLevel.Critical)
        if self.iface is None:
            print(message, file=sys.stderr)
        else:
            self.iface.messageBar().pushCritical(NAME, message)
