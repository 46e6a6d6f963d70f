"""The parts of polygons that lie in a trading area."""

from __future__ import annotations

from typing import Iterable

from qgis.core import QgsGeometry, QgsRectangle

from .vector import NO_SHAPE, Geometry, flat_wkb


def areas_of(geometry: QgsGeometry) -> QgsGeometry:
    """Without the lines and points that an overlay leaves where edges touch."""
    geometry.convertGeometryCollectionToSubclass(Geometry.PolygonGeometry)
    return geometry if geometry.type() == Geometry.PolygonGeometry else QgsGeometry()


def valid_polygon(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb or NO_SHAPE)
    return geometry if geometry.isEmpty() or geometry.isGeosValid() else areas_of(geometry.makeValid())


def clipped(polygons: Iterable[bytes], masks: list[bytes], box: list[float]) -> bytes:
    """The area, which is what the masks cover of the box, and then each polygon's part of it."""
    area = QgsGeometry.fromRect(QgsRectangle(*box))
    if masks:
        area = areas_of(area.intersection(QgsGeometry.unaryUnion([valid_polygon(mask) for mask in masks])))
    if area.isEmpty():
        return NO_SHAPE + b"".join(NO_SHAPE for _ in polygons)
    prepared = QgsGeometry.createGeometryEngine(area.constGet())
    prepared.prepareGeometry()
    parts = [flat_wkb(area)]
    for polygon in map(valid_polygon, polygons):
        is_cut = not polygon.isEmpty() and not prepared.contains(polygon.constGet())
        if is_cut and not prepared.intersects(polygon.constGet()):
            parts.append(NO_SHAPE)
        else:
            parts.append(flat_wkb(areas_of(polygon.intersection(area)) if is_cut else polygon))
    return b"".join(parts)
