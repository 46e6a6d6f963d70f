"""The files and tables behind a layer, so that no run writes over what it reads."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ..files import comparable, same_file
from ..gdal_calls import opened, ignoring_gdal_errors
from ..values import is_null


class Source(NamedTuple):
    """Something that a run reads."""

    name: str  # A file, a dataset by GDAL's name for it, or a table of a database server as server_table names it.
    table: str | None = None  # By name or by number. None for a raster, and empty if it may be any.


def decoded(provider: str, address: str) -> dict[str, Any]:
    parts = QgsProviderRegistry.instance().decodeUri(provider, address)
    return {name: value for name, value in parts.items() if not is_null(value)}


def parts_of(layer: QgsMapLayer) -> dict[str, Any]:
    return decoded(layer.providerType(), layer.source())


def server_table(provider: str, address: str) -> str:
    """One spelling. One server has many names, and a table without a schema may be in any."""
    parts = QgsDataSourceUri(address)
    return "|".join(
        [provider.replace("postgis", "postgres"), parts.database(), parts.schema() or "public", parts.table()]
    )


def sources_of(first: QgsMapLayer) -> list[Source]:
    """With the layers that are joined to it, or that it queries."""
    layers, sources = [first], []
    for layer in layers:
        parts = parts_of(layer)
        path = parts.get("path", "")
        if not isinstance(layer, QgsVectorLayer):
            is_file = os.path.exists(path) and not layer.source().startswith("/vsi")
            sources.append(Source(path if is_file else layer.source().split("|option:")[0]))
            continue
        is_query = layer.subsetString().strip().lower().startswith("select")
        table = "" if is_query else parts.get("layerName") or str(parts.get("layerId", 0))
        sources.append(Source(path or server_table(layer.providerType(), layer.source()), table))
        others = [join.joinLayer() for join in layer.vectorJoins()]
        if layer.providerType() == "virtual":
            # A virtual layer finds its layers in the application's project, whichever it is in itself.
            others += [QgsProject.instance().mapLayer(other.layerId()) for other in layer.dependencies()]
            for part in QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(layer.source().encode())).sourceLayers():
                sources.append(Source(decoded(part.provider(), part.source()).get("path", ""), ""))
        layers += [other for other in others if other is not None and other not in layers]
    return sources


def listed_by_gdal(name: str) -> list[str]:
    files: list[str] = []
    with opened(name, gdal.OF_RASTER | gdal.OF_VECTOR) as dataset, ignoring_gdal_errors():
        files += (dataset.GetFileList() or []) if dataset else []
    # GDAL reads these, but does not list them.
    return files + [name + "t"] if name.lower().endswith(".csv") and os.path.exists(name) else files


def files_of(source: Source) -> list[str]:
    """All that reading it may touch: sidecars, and the parts of a mosaic with theirs."""
    files, seen = [source.name], {source.name}
    for file in files:
        if file == source.name or os.path.exists(file):
            parts = {os.path.normpath(part): None for part in listed_by_gdal(file)}
            files += [part for part in parts if part not in seen]
            seen.update(parts)
    return files


def view_sql(dataset: Any, name: str) -> str:
    """Empty unless it is a view of an SQLite database."""
    sql, quoted = "", name.replace("'", "''")
    with ignoring_gdal_errors():
        rows = dataset.ExecuteSQL(f"SELECT sql FROM sqlite_master WHERE type = 'view' AND name = '{quoted}'")
        if rows is not None:
            sql = "".join(row.GetFieldAsString(0) for row in rows)
            dataset.ReleaseResultSet(rows)
    return sql


def reads_table(source: Source, file: Path, table: str) -> bool:
    """Whether the source reads this existing table of a file."""
    if source.table is None:
        return False
    if not same_file(source.name, file):
        return any(same_file(part, file) for part in files_of(source))
    with opened(str(file), gdal.OF_VECTOR) as dataset:
        if not dataset or not source.table:
            return True
        read = dataset.GetLayerByName(source.table)
        if read is None:
            read = dataset.GetLayerByIndex(int(source.table) if source.table.isdecimal() else 0)
        if read is None or read.GetName() == dataset.GetLayerByName(table).GetName():
            return True
        return bool(re.search(rf"\b{re.escape(table)}\b", view_sql(dataset, read.GetName()), re.IGNORECASE))


def sidecars_of(file: Path) -> list[Path]:
    """The files beside this one that describe it, and would be wrong for another of its name."""
    files = [Path(name) for name in listed_by_gdal(str(file))]
    files += [Path(f"{file}{ending}") for ending in (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")]
    if file.suffix.lower().startswith(".tif"):
        files.append(file.with_suffix(".tfw"))
    return [
        other
        for other in dict.fromkeys(files)
        if comparable(f"{other.name}.").startswith(comparable(f"{file.stem}."))
        and other.parent == file.parent
        and other != file
        and other.is_file()
    ]
