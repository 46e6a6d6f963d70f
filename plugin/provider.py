"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider, QgsRasterFileWriter
from qgis.PyQt.QtGui import QIcon

from .algorithm import FOLDER, Algorithm
from .failures import NAME
from .native import Library
from .sinks.formats import RASTER_EXTENSIONS, VECTOR_EXTENSIONS
from .workflow import Workflow

PROVIDER_ID = "potential"


class Provider(QgsProcessingProvider):  # type: ignore[misc]
    def __init__(self, library: Library, version: str) -> None:
        super().__init__()
        self.library, self.tools, self.version = library, library.tools(), version

    def stand_in(self) -> Provider:
        return Provider(self.library, self.version)

    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return NAME

    def versionInfo(self) -> str:
        return self.version

    def svgIconPath(self) -> str:
        return str(FOLDER / "icons" / "potential.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def supportsNonFileBasedOutput(self) -> bool:
        return True

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return VECTOR_EXTENSIONS

    def supportedOutputTableExtensions(self) -> list[str]:
        return VECTOR_EXTENSIONS

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return RASTER_EXTENSIONS

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this in place of the extensions."""
        return [(QgsRasterFileWriter.driverForExtension(extension), extension) for extension in RASTER_EXTENSIONS]

    def isSupportedOutputValue(self, *_: object) -> tuple[bool, str]:
        """A dialog would refuse all but the extensions offered. A run tries the format itself, before any work."""
        return True, ""

    def loadAlgorithms(self) -> None:
        for tool in self.tools:
            self.addAlgorithm(Algorithm(tool, self.library))
        # The graphical models can find their steps only once the provider is in the registry.
        if QgsApplication.processingRegistry().providerById(PROVIDER_ID) is self:
            for file in sorted((FOLDER / "models").glob("*.model3")):
                workflow = Workflow()
                if workflow.fromFile(str(file)):
                    self.addAlgorithm(workflow)
