"""The text behind a layer, where what QGIS made of it is not enough."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

DECODED = QUrl.ComponentFormattingOption.FullyDecoded


@dataclass
class TextFile:
    path: str = ""
    address: str = ""  # Only of a delimited text layer, whose feature ids are line numbers.
    is_whole: bool = False  # It is such a layer, and no filter or selection applies.

    def query(self) -> QUrlQuery:
        return QUrlQuery(QUrl.fromEncoded(self.address.encode()))

    def points_may_group(self) -> bool:
        option = self.query().queryItemValue
        return option("decimalPoint", DECODED) == "," or ";" in option("delimiter", DECODED)

    def lines_skipped(self) -> int:
        count = self.query().queryItemValue("skipLines")
        return int(count) if count.isdecimal() else 0

    def as_written(self, **options: str) -> QgsVectorLayer:
        """All the rows, with every field as text."""
        url, query = QUrl.fromEncoded(self.address.encode()), self.query()
        options.update(geomType="none", detectTypes="no", spatialIndex="no", watchFile="no")
        for name in ("xField", "yField", "wktField", "subset", "field", *options):
            query.removeAllQueryItems(name)
        for name, value in options.items():
            query.addQueryItem(name, value)
        url.setQuery(query)
        return QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext")

    def lines(self) -> QgsVectorLayer:
        """A row for each line, in one field."""
        return self.as_written(type="regexp", delimiter="^(.*)$")

    def has_wrapped_heading(self) -> bool:
        """Whether a CSV's first line ends within quotes."""
        if Path(self.path).suffix.lower() not in (".csv", ".tsv", ".psv") or not Path(self.path).is_file():
            return False
        with open(self.path, "rb") as file:
            return file.readline(100_000).count(b'"') % 2 == 1

    def points_address(self, x: str, y: str, decimal_comma: bool) -> str | None:
        """How to open a plain table as points. None unless it is a text file."""
        path = Path(self.path).absolute()
        if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".psv") or not path.is_file():
            return None
        with path.open("rb") as file:
            header = file.readline(10_000).decode(errors="replace")
        options = {
            "type": "csv",
            "delimiter": next((letter for letter in header if letter in ";\t|"), "").replace("\t", "\\t"),
            "decimalPoint": "," * decimal_comma,
            "xField": x,
            "yField": y,
        }
        # All that a shell would change within double quotes is percent-encoded.
        query = "&".join(f"{name}={quote(value, '/:,;()[]')}" for name, value in options.items() if value)
        return f"delimitedtext://{path.as_uri()}?{query}"
