"""A vector layer as columns, with its filter and selection applied."""

from __future__ import annotations

import math
import struct
from array import array
from typing import Any, Callable, Iterable, Iterator, TypeVar

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsWkbTypes,
)

from ..values import is_null, text_of
from .crs import NOWHERE
from .text_file import TextFile

Item = TypeVar("Item")
# Raises Cancelled if the user has asked to stop.
Check = Callable[[], None]

NO_SHAPE = struct.pack("<BII", 1, 7, 0)
LOST_SHAPE = struct.pack("<BI", 1, 1) + NOWHERE
Geometry = QgsWkbTypes.GeometryType
# The types of a point, a line, a polygon and their multiples, in WKB.
FLAT_TYPES = {struct.pack("<BI", 1, number) for number in range(1, 7)}
# In bytes of WKB: a line of one segment, and the same as a multiple line.
SHORTEST_LINE, LONGEST_SEGMENT = 41, 50


def watched(items: Iterable[Item], check: Check) -> Iterator[Item]:
    for count, item in enumerate(items):
        if count % 256 == 0:
            check()
        yield item


def flat_wkb(geometry: QgsGeometry) -> bytes:
    """Without curves, heights or measures."""
    wkb = bytes(geometry.asWkb())
    if wkb[:5] in FLAT_TYPES and not geometry.isEmpty():
        return wkb
    if geometry.isEmpty():
        return NO_SHAPE
    shape = geometry.constGet().segmentize()
    shape.dropZValue()
    shape.dropMValue()
    if QgsWkbTypes.geometryType(shape.wkbType()) == Geometry.UnknownGeometry:
        return bytes(shape.asWkb())
    # Triangles and surfaces become polygons.
    kinds = QgsWkbTypes.Type.MultiPoint, QgsWkbTypes.Type.MultiLineString, QgsWkbTypes.Type.MultiPolygon
    kind = next(kind for kind in kinds if QgsWkbTypes.geometryType(kind) == geometry.type())
    return bytes(QgsGeometry(shape).coerceToType(kind)[0].asWkb())


def wkb_in(geometry: QgsGeometry, transform: QgsCoordinateTransform | None, make_valid: bool) -> bytes:
    if geometry.isEmpty():
        return NO_SHAPE
    if transform is not None:
        geometry.convertToStraightSegment()
        # A long straight side is a curve in another CRS.
        if geometry.type() != Geometry.PointGeometry:
            geometry = geometry.densifyByDistance(max(geometry.length() / 50, 1e-9))
        try:
            geometry.transform(transform)
        except QgsCsException:
            return LOST_SHAPE
    if make_valid and geometry.type() == Geometry.PolygonGeometry and not geometry.isGeosValid():
        valid = geometry.makeValid()
        valid.convertGeometryCollectionToSubclass(Geometry.PolygonGeometry)
        if valid.type() == Geometry.PolygonGeometry and not valid.isEmpty():
            geometry = valid
    return flat_wkb(geometry)


def is_blank(feature: QgsFeature) -> bool:
    """As the empty rows of a spreadsheet are."""
    if feature.hasGeometry():
        return False
    values = feature.attributes()
    return bool(values) and not any(text_of(value).strip() for value in values)


class Vector:
    def __init__(self, source: QgsProcessingFeatureSource, text_file: TextFile) -> None:
        self.source, self.text_file = source, text_file
        self.rows: list[QgsFeature] = []

    def features(self, request: QgsFeatureRequest, check: Check) -> Iterator[QgsFeature]:
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return watched(self.source.getFeatures(request, unchecked), check)

    def read_rows(self, check: Check, most: int) -> bytes | None:
        """Their feature ids, or None if they are too many."""
        if self.source.featureCount() > most:
            return None
        self.rows = []
        for feature in self.features(QgsFeatureRequest(), check):
            if not is_blank(feature):
                self.rows.append(feature)
            if len(self.rows) > most:
                return None
        return array("q", [feature.id() for feature in self.rows]).tobytes()

    def values(self, check: Check, field: int) -> Iterator[Any]:
        return (feature.attribute(field) for feature in watched(self.rows, check))

    def labels(self, check: Check, field: int) -> list[str]:
        return [text_of(value).strip() for value in self.values(check, field)]

    def numbers(self, check: Check, field: int) -> bytes | None:
        """None unless all are numbers or NULL."""
        try:
            return array("d", [math.nan if is_null(value) else value for value in self.values(check, field)]).tobytes()
        except TypeError:
            return None

    def shapes(self, check: Check, transform: QgsCoordinateTransform | None, make_valid: bool) -> bytes:
        return b"".join(wkb_in(feature.geometry(), transform, make_valid) for feature in watched(self.rows, check))

    def features_in(self, boxes: list[list[float]], request: QgsFeatureRequest, check: Check) -> Iterator[QgsFeature]:
        """Each of those that meet any of the boxes, once."""
        seen = set()
        for box in boxes:
            for feature in self.features(request.setFilterRect(QgsRectangle(*box)), check):
                if feature.id() not in seen:
                    seen.add(feature.id())
                    yield feature

    def read_lines(
        self, check: Check, fields: list[int], most_segments: int, boxes: list[list[float]]
    ) -> dict[str, Any] | None:
        """Streets can be millions, so no feature is kept. None if they are surely too many.

        With boxes, only the lines that meet them are read.
        `labels` has each different row of the fields' values, and `kinds` the position there of each line's.
        """
        if self.source.featureCount() > most_segments:
            return None
        shapes, kinds = bytearray(), array("I")
        labels: dict[tuple[str, ...], int] = {}
        request = QgsFeatureRequest().setSubsetOfAttributes(fields)
        for feature in self.features_in(boxes, request, check) if boxes else self.features(request, check):
            geometry = feature.geometry()
            wkb = geometry.asWkb().data()
            if len(wkb) < SHORTEST_LINE or wkb[:5] not in FLAT_TYPES:
                if geometry.isEmpty():
                    continue
                wkb = flat_wkb(geometry)
            shapes += wkb
            if len(shapes) > most_segments * LONGEST_SEGMENT:
                return None
            row = tuple([text_of(feature.attribute(k)) for k in fields]) if fields else ()
            kinds.append(labels.setdefault(row, len(labels)))
        return {"shapes": shapes, "kinds": kinds.tobytes(), "labels": [list(row) for row in labels]}

    def unread_lines(self, check: Check) -> list[dict[str, Any]]:
        if not self.text_file.is_whole:
            return []
        lines = self.text_file.lines()
        if lines.featureCount() <= len(self.rows):
            return []
        heading = self.text_file.lines_skipped() + 1
        read = set(range(heading, heading + sum(field.name().count("\n") for field in self.source.fields()) + 1))
        for feature in watched(self.rows, check):
            breaks = sum(value.count("\n") for value in feature.attributes() if isinstance(value, str))
            read.update(range(feature.id(), feature.id() + breaks + 1))
        return [
            {"number": line.id(), "text": text_of(line.attribute(0))}
            for line in watched(lines.getFeatures(), check)
            if line.id() not in read
        ]

    def decimals_beside_semicolons(self, check: Check, field: int) -> list[str]:
        """As they are written, where the file has semicolons or decimal commas."""
        if not self.text_file.points_may_group():
            return []
        decimals = {row.id() for row in watched(self.rows, check) if isinstance(row.attribute(field), float)}
        if not decimals:
            return []
        written = self.text_file.as_written()
        position = written.fields().indexFromName(self.source.fields()[field].name())
        rows = watched(written.getFeatures(), check) if position >= 0 else []
        return [text_of(row.attribute(position)).strip() for row in rows if row.id() in decimals]
