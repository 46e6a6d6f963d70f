"""Changes to files, and to tables in files, which are all undone unless they are kept."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsVectorFileWriter

from ..errors import WriteError
from ..files import Moves, remove, same_file
from ..gdal_calls import checked, close, opened, ignoring_gdal_errors
from ..sources.datasets import sidecars_of
from ..sources.vector import Check, watched


def require(code: int) -> None:
    if code != ogr.OGRERR_NONE:
        raise WriteError(gdal.GetLastErrorMsg() or f"GDAL gave error {code}.")


def copy_table(rows: Any, database: Any, name: str, check: Check) -> None:
    """GDAL's own ways to copy a table commit as they go, which would end the transaction."""
    # Some drivers list a table only once it has been asked for.
    if (old := database.GetLayerByName(name)) is not None:
        names = [database.GetLayerByIndex(k).GetName() for k in range(database.GetLayerCount())]
        require(database.DeleteLayer(names.index(old.GetName())))
    table = database.CreateLayer(name, rows.GetSpatialRef(), rows.GetGeomType())
    for field in rows.schema:
        require(table.CreateField(field))
    fields = table.GetLayerDefn()
    positions = list(range(fields.GetFieldCount()))
    for row in watched(rows, check):
        copy = ogr.Feature(fields)
        require(copy.SetFromWithMap(row, 1, positions))
        require(table.CreateFeature(copy))
    require(table.SyncToDisk())


class Replacement:
    """A context. Its methods raise WriteError."""

    def __init__(self) -> None:
        self.databases: dict[Path, Any] = {}
        self.created: list[Path] = []
        self.moves = Moves()

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, *_: object) -> None:
        # Closing rolls a transaction back. After an explicit rollback, GDAL would still save what it knew of the table.
        for database in self.databases.values():
            with ignoring_gdal_errors():
                close(database)
        for file in self.created:
            remove(file)
        self.moves.undo()

    def database(self, file: Path) -> Any:
        for other, database in self.databases.items():
            if same_file(other, file):
                return database
        with checked():
            if file.exists():
                database = gdal.OpenEx(str(file), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
            else:
                self.created.append(file)
                driver = gdal.GetDriverByName(QgsVectorFileWriter.driverForExtension(file.suffix[1:]) or "SQLite")
                database = driver.Create(str(file), 0, 0, 0, gdal.GDT_Unknown)
            self.databases[file] = database
            # Where a format has no transactions, GDAL makes do with a copy.
            has_started = database.StartTransaction(1) == ogr.OGRERR_NONE
        if not has_started:
            raise WriteError("a table cannot safely be added to that format. Use a GeoPackage.")
        return database

    def put_table(self, source: Path, file: Path, name: str, check: Check) -> None:
        """Puts the only table of `source` into `file` under this name, and creates that file if need be."""
        database = self.database(file)
        with opened(str(source), gdal.OF_VECTOR) as staged, checked():
            if not staged:
                raise WriteError("the run gave nothing to put there.")
            copy_table(staged.GetLayerByIndex(0), database, name, check)

    def put_files(self, folder: Path, file: Path, aside: Path) -> None:
        self.moves.put_files(folder, file, sidecars_of(file), aside)

    def keep(self) -> None:
        with checked():
            for database in self.databases.values():
                require(database.CommitTransaction())
        self.created.clear()
        self.moves = Moves()
