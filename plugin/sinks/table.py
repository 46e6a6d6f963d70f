"""The library's columns, beside an input's own fields, as features that a format can hold."""

from __future__ import annotations

import math
import re
from array import array
from typing import Any, Iterator, Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPointXY

from ..sources.vector import Vector
from ..values import folded
from .formats import FIELD_TYPES, Features

WITHOUT_GEOMETRY = ("csv", "tsv", "psv", "xlsx", "ods")
# The names that a format takes for its own key and geometry.
RESERVED = {
    "gpkg": ["fid", "geom"],
    "gdb": ["fid", "geom", "objectid", "shape"],
    "sqlite": ["fid", "geom", "ogc_fid", "geometry"],
    "db": ["fid", "geom", "ogc_fid", "geometry"],
}
NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")


def formula_escaped(text: str, format: str) -> str:
    """A spreadsheet runs text that starts like a formula. An apostrophe in front keeps it text."""
    if format == "ods":
        return "'" + text if text.startswith("of:=") else text
    is_formula = (
        format in ("csv", "tsv") and text.startswith(tuple("=+-@\t\r")) and text != "-" and not NUMBER.fullmatch(text)
    )
    return "'" + text if is_formula else text


def values_of(column: dict[str, Any]) -> Sequence[Any]:
    """Unknown numbers stay NaN until each row is made, since an array holds them in a quarter of the memory."""
    if column["type"] == "text":
        return [text or None for text in column["values"]]
    numbers = array("d", column["values"])
    return numbers if column["type"] == "number" else [int(n) if math.isfinite(n) else None for n in numbers]


class Table:
    def __init__(self, described: dict[str, Any], source: Vector | None) -> None:
        self.described, self.size = described, int(described["size"])
        self.points = array("d", described.get("points", b""))
        self.shape_ends = array("Q", [0]) + array("Q", described.get("shape_ends", b""))
        # A row past the input's end stands for none.
        self.copied = (
            []
            if source is None
            else [source.rows[k] if k < len(source.rows) else QgsFeature() for k in described["rows"]]
        )
        self.fields = [] if source is None else [QgsField(field) for field in source.source.fields()]
        self.copied_fields = len(self.fields)
        self.columns: list[Sequence[Any]] = []
        for column in described["columns"]:
            self.add(column["name"], column["type"], values_of(column))

    def find(self, name: str) -> list[int]:
        return [k for k, field in enumerate(self.fields) if folded(field.name()) == folded(name)]

    def rename_aside(self, position: int) -> None:
        """A prefix survives a shapefile's ten letters, where a suffix would not."""
        name = "in_" + self.fields[position].name()
        while self.find(name):
            name = "_" + name
        self.fields[position].setName(name)

    def add(self, name: str, kind: str, values: Sequence[Any]) -> None:
        for clash in self.find(name):
            self.rename_aside(clash)
        self.fields.append(QgsField(name, FIELD_TYPES[kind]))
        self.columns.append(values)

    def holds(self, name: str, numbers: Sequence[float]) -> bool:
        """Whether the input has such a field, with these values wherever they are known."""
        found = [k for k in self.find(name) if k < self.copied_fields]
        try:
            pairs = zip(self.copied, numbers)
            return bool(found) and all(math.isnan(n) or float(row.attribute(found[0])) == n for row, n in pairs)
        except (KeyError, TypeError, ValueError):
            return False

    def geometry(self, row: int) -> QgsGeometry:
        geometry = QgsGeometry()
        if self.points:
            x, y = self.points[2 * row : 2 * row + 2]
            return QgsGeometry.fromPointXY(QgsPointXY(x, y)) if math.isfinite(x + y) else geometry
        if "shapes" in self.described and self.shape_ends[row] < self.shape_ends[row + 1]:
            geometry.fromWkb(self.described["shapes"][self.shape_ends[row] : self.shape_ends[row + 1]])
        return geometry

    def fit_to(self, format: str) -> None:
        """Renames the fields that the format cannot hold, and gives the geometry as fields if it holds none."""
        if format in WITHOUT_GEOMETRY and "shapes" in self.described:
            self.add("wkt", "text", [self.geometry(row).asWkt() for row in range(self.size)])
        x, y = self.points[0::2], self.points[1::2]
        if (
            format in WITHOUT_GEOMETRY
            and "points" in self.described
            and not (self.holds("x", x) and self.holds("y", y))
        ):
            self.add("x", "number", x)
            self.add("y", "number", y)
        taken = set(RESERVED.get(format, []))
        # A key that counts the rows comes out the same.
        has_key = any(f.name() == "fid" and f.isNumeric() and f.type() != FIELD_TYPES["number"] for f in self.fields)
        if format == "gpkg" and has_key and self.holds("fid", range(1, self.size + 1)):
            taken.remove("fid")
        for position, field in enumerate(self.fields if format else []):
            if field.name().lower() in taken:
                self.rename_aside(position)
            taken.add(field.name().lower())
            field.setName(formula_escaped(field.name(), format))

    def rows(self, fields: QgsFields, format: str) -> Iterator[QgsFeature]:
        for row in range(self.size):
            own = [column[row] for column in self.columns]
            values = self.copied[row].attributes()[: self.copied_fields] if self.copied else []
            values += [None] * (self.copied_fields - len(values))
            values += [None if isinstance(value, float) and not math.isfinite(value) else value for value in own]
            if format in WITHOUT_GEOMETRY:
                values = [formula_escaped(value, format) if isinstance(value, str) else value for value in values]
            feature = QgsFeature(fields)
            feature.setAttributes(values)
            feature.setGeometry(self.geometry(row))
            yield feature

    def features(self, format: str, crs: QgsCoordinateReferenceSystem) -> Features:
        self.fit_to(format)
        fields = QgsFields()
        for field in self.fields:
            fields.append(field)
        return Features(fields, self.described["geometry"], crs, self.rows(fields, format))
