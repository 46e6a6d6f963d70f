"""Reference systems, by the keys that the library knows them by."""

from __future__ import annotations

import math
import struct
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsRectangle,
    QgsUnitTypes,
)

WGS84 = "EPSG:4326"
POINT_BYTES = 16
NOWHERE = struct.pack("=2d", math.nan, math.nan)


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    return float(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters))


def is_local(crs: QgsCoordinateReferenceSystem) -> bool:
    return not crs.authid() and wkt_of(crs).startswith("ENGCRS")


def true_crs(crs: QgsCoordinateReferenceSystem, extent: Callable[[], QgsRectangle]) -> QgsCoordinateReferenceSystem:
    """A GeoPackage without a CRS has a placeholder, and a local CRS in metres says no more than none does."""
    if crs.description().lower().startswith("undefined geographic"):
        return QgsCoordinateReferenceSystem(WGS84 if QgsRectangle(-360, -90, 360, 90).contains(extent()) else "")
    return QgsCoordinateReferenceSystem() if is_local(crs) and metres_per_unit(crs) == 1 else crs


def transformed(points: bytes, transform: QgsCoordinateTransform) -> bytes:
    """As the vertices of one line. QGIS fails them all for one, so a line that fails is halved."""
    count = len(points) // POINT_BYTES
    header = struct.pack("<BII", 1, 2, count)
    line = QgsGeometry()
    line.fromWkb(header + points)
    try:
        line.transform(transform)
        return bytes(line.asWkb())[len(header) :]
    except QgsCsException:
        half = count // 2 * POINT_BYTES
        return NOWHERE if count == 1 else transformed(points[:half], transform) + transformed(points[half:], transform)


class Systems:
    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self.context = context
        self.by_key = {"": QgsCoordinateReferenceSystem(), WGS84: QgsCoordinateReferenceSystem(WGS84)}
        self.transforms: dict[tuple[str, str], QgsCoordinateTransform] = {}

    def describe(self, crs: QgsCoordinateReferenceSystem) -> dict[str, Any]:
        key = next((key for key, known in self.by_key.items() if known == crs), str(len(self.by_key)))
        self.by_key.setdefault(key, crs)
        return {
            "key": key,
            "name": crs.userFriendlyIdentifier(),
            "is_geographic": crs.isGeographic(),
            "is_local": is_local(crs),
            "metres_per_unit": metres_per_unit(crs),
        }

    def transform(self, source: str, target: str) -> QgsCoordinateTransform:
        if (source, target) not in self.transforms:
            transform = QgsCoordinateTransform(self.by_key[source], self.by_key[target], self.context)
            transform.setBallparkTransformsAreAppropriate(True)
            self.transforms[source, target] = transform
        return self.transforms[source, target]

    def find_crs(self, definition: str) -> dict[str, Any]:
        return self.describe(QgsCoordinateReferenceSystem(definition))

    def wkt(self, crs: str) -> str:
        return wkt_of(self.by_key[crs])

    def own_degrees(self, crs: str) -> dict[str, Any]:
        """Within the CRS's own datum QGIS has no missing shift grid to complain of."""
        own, usual = QgsCoordinateReferenceSystem(self.by_key[crs].geographicCrsAuthId()), self.by_key[WGS84]
        is_plain = own.isValid() and own.mapUnits() == usual.mapUnits() and "+pm=" not in self.by_key[crs].toProj()
        return self.describe(own if is_plain else usual)

    def reproject(self, coordinates: bytes, source: str, target: str) -> bytes:
        transform, step = self.transform(source, target), 4096 * POINT_BYTES
        return b"".join(transformed(coordinates[k : k + step], transform) for k in range(0, len(coordinates), step))

    def reproject_box(self, box: list[float], source: str, target: str) -> list[float] | None:
        try:
            there = self.transform(source, target).transformBoundingBox(QgsRectangle(*box))
        except QgsCsException:
            return None
        return [there.xMinimum(), there.yMinimum(), there.xMaximum(), there.yMaximum()] if there.isFinite() else None
